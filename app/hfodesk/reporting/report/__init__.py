"""A study's report, as one HTML file or a PDF."""

import os
from collections.abc import Sequence
from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.files import write_bytes
from hfodesk.reporting.report.choice import choose
from hfodesk.reporting.report.content import Report, gather
from hfodesk.workflows.blinding.gate import Revealed
from hfodesk.workflows.study.study import Study

REPORT_FORMATS = {".html": "Web page", ".pdf": "PDF document"}


def write_report(
    study: Study,
    path: str | os.PathLike[str],
    reviewers: Sequence[str] | None = None,
    layer: str | None = None,
    *,
    runs: Sequence[str] | None = None,
    revealed: Revealed | None = None,
) -> Report:
    """By default on the study's reviewers and all runs, with the rates of the best-founded layer."""
    path = Path(path)
    if path.suffix.lower() not in REPORT_FORMATS:
        raise HfoDeskError(f"Cannot tell the format of {path.name}. Use .html or .pdf.")
    report = gather(study, choose(study, revealed.layer if revealed else study.layer, reviewers, runs, layer))
    if path.suffix.lower() == ".pdf":
        from hfodesk.reporting.report.pdf import render
    else:
        from hfodesk.reporting.report.web import render
    write_bytes(path, render(report))
    return report
