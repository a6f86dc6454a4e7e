"""`rates` on a folder."""

from argparse import Namespace
from collections.abc import Callable, Mapping

from hfodesk.batch.cohort import find_cohort
from hfodesk.batch.rates import Rated, Trouble, cohort_rates
from hfodesk.batch.rates_measures import by_patient
from hfodesk.batch.rates_table import files_of, write_rates, written_text
from hfodesk.batch.table import check_table
from hfodesk.cli.measures import measures_json
from hfodesk.cli.options import check_overwrite
from hfodesk.cli.output import Progress, emit, warn
from hfodesk.errors import HfoDeskError, prefixed
from hfodesk.workflows.results.rates import ChannelRates
from hfodesk.workflows.study.study import Study

_FOR_ONE_RECORDING = ("regions", "electrodes", "figure")


def run_cohort_rates(
    arguments: Namespace, channel_json: Callable[[ChannelRates], Mapping[str, object]]
) -> int:
    for option in _FOR_ONE_RECORDING:
        if vars(arguments).get(option):
            raise HfoDeskError(f"--{option} is for one recording. Name that recording, not its folder.")
    if arguments.output:
        check_overwrite(arguments, files_of(arguments.output, arguments.measures))
        check_table(arguments.output)
    elif not arguments.json:
        raise HfoDeskError("A folder's rates go into a table. Name it, as in -o rates.xlsx, or add --json.")
    result = cohort_rates(
        find_cohort(arguments.recording, arguments.store),
        arguments.layer,
        Study.layer,
        montage=arguments.montage,
        span=arguments.span,
        channels=arguments.channels,
        with_measures=arguments.measures,
        progress=Progress("rates"),
    )
    files = write_rates(result, arguments.output) if arguments.output else []
    warn(prefixed(note.recording and f"{note.recording}: ", note.text) for note in result.notes)

    patients = by_patient(result)
    warn(f"{name}: {note}" for name, own in patients.items() for note in own.summary_notes)
    more = {"patients": {name: measures_json(own) for name, own in patients.items()}}

    def described(rated: Rated) -> dict[str, object]:
        return {
            "recording": rated.member.name,
            "subject": rated.member.patient,
            "fingerprint": rated.source.fingerprint,
            "source": rated.origin,
            "estimate": rated.rates.is_estimate,
            "channels": {name: channel_json(own) for name, own in rated.rates.channels.items()},
        }

    def noted(trouble: Trouble) -> list[dict[str, str]]:
        notes = (note for note in result.notes if note.trouble is trouble)
        return [{"recording": note.recording, "detail": note.text} for note in notes]

    emit(
        arguments,
        {
            "layer": result.layer,
            "recordings": list(map(described, result.rated)),
            "missing": noted(Trouble.MISSING),
            "failed": noted(Trouble.FAILED),
            "warnings": noted(Trouble.WARNING),
            "files": list(map(str, files)),
            **(more if arguments.measures else {}),
        },
        [result.summary, *([written_text(files, arguments.measures)] if files else [])],
    )
    return int(result.count(Trouble.FAILED) > 0)
