"""The detectors by name. Each is imported when first asked for."""

from functools import cache
from importlib import import_module
from typing import Any

from hfodesk.detectors.base import Detector
from hfodesk.errors import HfoDeskError

# name: (module in this package, class)
_DETECTORS = {
    "island": ("island.detector", "IslandDetector"),
    "rms": ("energy.rms", "RmsDetector"),
    "line-length": ("energy.line_length", "LineLengthDetector"),
    "hilbert": ("energy.hilbert", "HilbertDetector"),
    "mni": ("energy.mni", "MniDetector"),
    "staba": ("energy.staba", "StabaDetector"),
    "birot": ("energy.birot", "BirotDetector"),
    "glrt": ("glrt.detector", "GlrtDetector"),
    "glrt-card": ("glrt.card", "GlrtCardDetector"),
    "svm": ("trained.svm", "SvmDetector"),
    "tree": ("trained.tree", "TreeDetector"),
    "cmor": ("timefreq.cmor", "CmorDetector"),
    "hht": ("timefreq.hht", "HhtDetector"),
    "mp": ("timefreq.mp", "MpDetector"),
    "bump": ("timefreq.bump", "BumpDetector"),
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
