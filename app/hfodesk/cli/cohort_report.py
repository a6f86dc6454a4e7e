"""`report` on a folder."""

from argparse import Namespace

from hfodesk.batch.cohort import find_cohort
from hfodesk.batch.rates import Trouble
from hfodesk.batch.report import write_cohort_report
from hfodesk.cli.output import Progress, emit, warn
from hfodesk.errors import HfoDeskError, prefixed
from hfodesk.workflows.study.study import Study


def run_cohort_report(arguments: Namespace) -> int:
    for option in ("reviewers", "runs", "electrodes"):
        if vars(arguments)[option]:
            raise HfoDeskError(f"--{option} is for one recording. Name that recording, not its folder.")
    if not arguments.layer:
        raise HfoDeskError("A folder's report is on one layer. Name it with --layer.")
    report, found = write_cohort_report(
        find_cohort(arguments.recording, arguments.store),
        arguments.layer,
        Study.layer,
        arguments.output,
        label=arguments.label,
        montage=arguments.montage,
        progress=Progress("report"),
    )
    warn(prefixed(note.recording and f"{note.recording}: ", note.text) for note in found.notes)
    warn(report.warnings)
    result = {"file": str(arguments.output), "layer": report.layer, "reviewers": report.reviewers}
    emit(arguments, result, [found.summary, f"Wrote {arguments.output}."])
    return int(found.count(Trouble.FAILED) > 0)
