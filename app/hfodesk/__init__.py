"""HFO Desk: review high-frequency oscillations in intracranial EEG.

The names in `__all__` are the public interface; docs/interfaces.md describes them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hfodesk.errors import HfoDeskError
from hfodesk.version import __version__

if TYPE_CHECKING:
    from hfodesk.marks import Span
    from hfodesk.recording import open_recording
    from hfodesk.reporting.report import write_report
    from hfodesk.workflows.concordance.check import check_concordance, gold_standards
    from hfodesk.workflows.detection.runs import detect
    from hfodesk.workflows.study.study import open_study
    from hfodesk.workflows.transfer.marks import export_layer, import_marks

__all__ = [
    "HfoDeskError",
    "Span",
    "__version__",
    "check_concordance",
    "detect",
    "export_layer",
    "gold_standards",
    "import_marks",
    "open_recording",
    "open_study",
    "write_report",
]

# Loaded when first used, so that a detector's worker process imports only what it needs.
_HOMES = {
    "Span": "marks",
    "open_recording": "recording",
    "check_concordance": "workflows.concordance.check",
    "gold_standards": "workflows.concordance.check",
    "detect": "workflows.detection.runs",
    "write_report": "reporting.report",
    "open_study": "workflows.study.study",
    "export_layer": "workflows.transfer.marks",
    "import_marks": "workflows.transfer.marks",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hfodesk' has no attribute '{name}'")
    return getattr(import_module(f"hfodesk.{_HOMES[name]}"), name)
