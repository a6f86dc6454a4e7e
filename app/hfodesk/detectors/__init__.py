"""Automatic detectors behind one interface, and the runner that applies them to a recording."""

from hfodesk.detectors.base import Detector, Model
from hfodesk.detectors.engine.runner import explain_detection, run_detector, sweep_detector
from hfodesk.detectors.findings import CONFIDENCE, Decomposition, Explanation, Run
from hfodesk.detectors.parameters import Parameter
from hfodesk.detectors.registry import DEFAULT_DETECTOR, DETECTOR_NAMES, get_detector

__all__ = [
    "CONFIDENCE",
    "DEFAULT_DETECTOR",
    "DETECTOR_NAMES",
    "Decomposition",
    "Detector",
    "Explanation",
    "Model",
    "Parameter",
    "Run",
    "explain_detection",
    "get_detector",
    "run_detector",
    "sweep_detector",
]
