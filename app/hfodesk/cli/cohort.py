"""`rates` and `report` on a folder."""

from argparse import Namespace

from hfodesk.batch.cohort import find_cohort
from hfodesk.batch.rates import cohort_rates
from hfodesk.caveats import note, of_recording
from hfodesk.cli.options import check_overwrite
from hfodesk.cli.output import Progress, emit, warn
from hfodesk.cli.rates_json import channels_json, measures_json
from hfodesk.errors import HfoDeskError
from hfodesk.reporting.cohort.report import write_cohort_report
from hfodesk.reporting.cohort.tables import (
    check_table,
    files_of,
    note_rows,
    summary,
    write_rates,
    written_text,
)
from hfodesk.workflows.results.cohort import CohortRates
from hfodesk.workflows.study.study import Study


def run_cohort_rates(arguments: Namespace) -> int:
    _refuse(arguments, "regions", "electrodes", "figure")
    if arguments.output:
        check_overwrite(arguments, files_of(arguments.output, arguments.measures))
        check_table(arguments.output)
    elif not arguments.json:
        raise HfoDeskError("A folder's rates go into a table. Name it, as in -o rates.xlsx, or add --json.")
    found = _rates(arguments, "rates", arguments.measures)
    files = write_rates(found, arguments.output) if arguments.output else []
    result: dict[str, object] = {"layer": found.layer, "files": list(map(str, files))}
    result["recordings"] = [
        {
            "recording": each.recording,
            "subject": each.patient,
            "fingerprint": each.rates.work.fingerprint,
            "source": each.rates.work.origin,
            "estimate": each.rates.is_estimate,
            "channels": channels_json(each.rates),
        }
        for each in found.rated
    ]
    for key, what in (("missing", "missing"), ("failed", "failed"), ("warnings", "warning")):
        result[key] = [
            {"recording": name, "detail": text} for name, kind, text in note_rows(found) if kind == what
        ]
    if arguments.measures:
        result["patients"] = {name: measures_json(measures) for name, measures in found.patients.items()}
        for name, measures in found.patients.items():
            # Those of the patient's recordings follow with the cohort's.
            said = {text for each in found.rated if each.patient == name for text in each.rates.notes}
            warn(of_recording(name, (caveat for caveat in measures.caveats if caveat.text not in said)))
    lines = [summary(found), written_text(files, arguments.measures)] if files else []
    emit(arguments, result, lines, found.caveats)
    return int(bool(found.failed))


def run_cohort_report(arguments: Namespace) -> int:
    _refuse(arguments, "reviewers", "runs", "electrodes")
    if not arguments.layer:
        raise HfoDeskError("A folder's report is on one layer. Name it with --layer.")
    found = _rates(arguments, "report", with_measures=True)
    report = write_cohort_report(found, arguments.output, arguments.label)
    result = {"file": str(arguments.output), "layer": report.layer, "reviewers": report.reviewers}
    caveats = [*report.caveats, *(note("font", text) for text in report.warnings)]
    emit(arguments, result, [summary(found), f"Wrote {arguments.output}."], caveats)
    return int(bool(found.failed))


def _refuse(arguments: Namespace, *options: str) -> None:
    for option in options:
        if vars(arguments)[option]:
            raise HfoDeskError(f"--{option} is for one recording. Name that recording, not its folder.")


def _rates(arguments: Namespace, command: str, with_measures: bool) -> CohortRates:
    return cohort_rates(
        find_cohort(arguments.recording, arguments.store),
        arguments.layer,
        Study.layer,
        montage=arguments.montage,
        span=vars(arguments).get("span"),
        channels=vars(arguments).get("channels"),
        with_measures=with_measures,
        progress=Progress(command),
    )
