"""The detectors by name. Each is imported when first asked for."""

from functools import cache
from importlib import import_module
from typing import Any

from hfodesk.detectors.base import Detector
from hfodesk.errors import HfoDeskError

# name: (module in this package, class)
_DETECTORS = {
    "island": ("island", "IslandDetector"),
    "rms": ("rms", "RmsDetector"),
    "line-length": ("line_length", "LineLengthDetector"),
    "hilbert": ("hilbert", "HilbertDetector"),
    "mni": ("mni", "MniDetector"),
    "staba": ("staba", "StabaDetector"),
    "birot": ("birot", "BirotDetector"),
    "glrt": ("glrt", "GlrtDetector"),
    "glrt-card": ("glrt_card", "GlrtCardDetector"),
    "svm": ("svm", "SvmDetector"),
    "tree": ("tree", "TreeDetector"),
    "cmor": ("cmor", "CmorDetector"),
    "hht": ("hht", "HhtDetector"),
    "mp": ("mp", "MpDetector"),
    "bump": ("bump", "BumpDetector"),
}
DETECTOR_NAMES = tuple(_DETECTORS)
DEFAULT_DETECTOR = "island"


@cache
def get_detector(name: str) -> Detector[Any, Any]:
    if name not in _DETECTORS:
        raise HfoDeskError(f"There is no detector '{name}'. Choose from: {', '.join(DETECTOR_NAMES)}.")
    module, class_name = _DETECTORS[name]
    detector: Detector[Any, Any] = getattr(import_module(f"{__package__}.{module}"), class_name)()
    return detector
