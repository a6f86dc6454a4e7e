"""A study's report, as one HTML file or a PDF."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.files import write_bytes
from hfodesk.marks import Layer
from hfodesk.reporting.report.content import gather
from hfodesk.reporting.report.document import Report
from hfodesk.reporting.report.fonts import font_warnings
from hfodesk.workflows.blinding.gate import Revealed
from hfodesk.workflows.progress import Progress, portion
from hfodesk.workflows.results.choice import choose
from hfodesk.workflows.study.positions import positions_of
from hfodesk.workflows.study.study import Study

REPORT_FORMATS = {".html": "Web page", ".pdf": "PDF document"}


def write_report(
    study: Study,
    path: str | os.PathLike[str],
    reviewers: Sequence[str] | None = None,
    layer: str | Layer | None = None,
    *,
    runs: Sequence[str] | None = None,
    label: str = "",
    electrodes: str | os.PathLike[str] | None = None,
    revealed: Revealed | None = None,
    progress: Progress | None = None,
) -> Report:
    """Write a study's report to an .html or .pdf file, and return what it says.

    By default it is on the study's `reviewers` and all `runs`, with the rates of the best-founded `layer`.
    `label` is its title. `electrodes` is a BIDS electrodes.tsv, by default the one beside the recording.
    """
    path = Path(path)
    check_format(path)
    read = revealed.uncut if revealed else study.layer
    choice = choose(study, read, reviewers, runs, layer.name if isinstance(layer, Layer) else layer)
    positions = positions_of(study, Path(electrodes) if electrodes else None)
    report = save_report(gather(study, choice, read, label, positions, portion(progress, 0, 2)), path)
    portion(progress, 1, 2)(1)
    return report


def check_format(path: Path) -> None:
    if path.suffix.lower() not in REPORT_FORMATS:
        raise HfoDeskError(f"Cannot tell the format of {path.name}. Use .html or .pdf.")


def save_report(report: Report, path: Path) -> Report:
    is_pdf = path.suffix.lower() == ".pdf"
    report = replace(report, sections={title: items for title, items in report.sections.items() if items})
    report = replace(report, warnings=font_warnings(report.texts(drawn_only=not is_pdf), is_pdf))
    if is_pdf:
        from hfodesk.reporting.report.pdf import render
    else:
        from hfodesk.reporting.report.web import render
    write_bytes(path, render(report))
    return report
