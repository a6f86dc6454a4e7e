"""A cohort's rates as one table, with its notes and its patients' measures beside it."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from hfodesk.analysis.subtypes import EventType
from hfodesk.caveats import badges, in_one_cell, with_badges
from hfodesk.errors import Advice, HfoDeskError
from hfodesk.exchange.cells import TABLE_FORMATS, write_table
from hfodesk.files import WriteError, check_writable
from hfodesk.plurals import counted
from hfodesk.reporting.items import Value
from hfodesk.reporting.measures import measures_channel_table, measures_table
from hfodesk.reporting.wording import yes_or_no
from hfodesk.workflows.results.cohort import CohortRates, Rated

FORMATS = {".xlsx": TABLE_FORMATS[".xlsx"], **TABLE_FORMATS}
NOTES_SHEET = "Notes"
MEASURES_SHEETS = ("Measures by patient", "Measures by channel")
# A batch only counts, so its table ends here but for the last two columns.
_LAST_OF_A_BATCH = "In zone"

Rows = list[Sequence[Value]]


def summary(result: CohortRates) -> str:
    counts = {
        "Missing": len(result.missing),
        "Failed": len(result.failed),
        "Caveats": sum(caveat.code not in ("missing", "failed") for caveat in result.caveats),
    }
    name = with_badges(f'"{result.layer}"', badges(result.caveats))
    lead = f"{name} has rates in {len(result.rated)} of {counted(result.recordings, 'recording')}."
    return " ".join([lead, *(f"{what}: {count}." for what, count in counts.items() if count)])


def rate_rows(rated: Sequence[Rated], of_a_batch: bool = False) -> Rows:
    """The headers, then a row for each channel of each recording."""
    rows = [row for each in rated for row in _rows(each)]
    headers = list(rows[0])
    if of_a_batch:
        del headers[headers.index(_LAST_OF_A_BATCH) + 1 : -2]
    return [headers, *([row[header] for header in headers] for row in rows)]


def note_rows(result: CohortRates) -> list[tuple[str, str, str]]:
    """Recording by recording, what was missing, what failed, and each caveat's text."""
    return [
        *((name, "missing", text) for name, text in result.missing),
        *((name, "failed", text) for name, text in result.failed),
        *((each.recording, "warning", text) for each in result.rated for text in each.rates.notes),
    ]


def patient_rows(result: CohortRates) -> list[Rows]:
    """Two tables with their headers: each patient's summaries, and the long one by channel."""
    summaries: Rows = []
    channels: Rows = []
    for patient, found in result.patients.items():
        count, caveats = sum(each.patient == patient for each in result.rated), in_one_cell(found.caveats)
        short, long = measures_table(found), measures_channel_table(found)
        summaries = summaries or [("Patient", "Recordings", *short.headers, "Caveats")]
        channels = channels or [("Patient", *long.headers, "Caveats")]
        summaries += [(patient, count, *row, caveats) for row in short.rows]
        channels += [(patient, *row, caveats) for row in long.rows]
    return [summaries, channels]


def check_table(path: Path) -> None:
    """Refuses a table that could not be written, before the work, which may take hours."""
    if path.suffix.lower() not in TABLE_FORMATS:
        raise HfoDeskError(f"Cannot tell the format of {path.name}. Use {' or '.join(TABLE_FORMATS)}.")
    try:
        check_writable(path.parent)
    except WriteError as error:
        raise HfoDeskError(
            Advice(f"{error} The studies and their table can be kept in another folder.", "store")
        ) from error


def files_of(path: Path, with_measures: bool = False) -> list[Path]:
    """The files that a table is written to. Only a workbook has room for the notes and the measures."""
    if path.suffix.lower() == ".xlsx":
        return [path]
    return [path, path.with_stem(f"{path.stem}_notes"), *(measures_files(path) if with_measures else [])]


def measures_files(path: Path) -> list[Path]:
    return [path.with_stem(f"{path.stem}_{end}") for end in ("measures", "measures_by_channel")]


def write_rates(result: CohortRates, path: Path) -> list[Path]:
    check_table(path)
    files = files_of(path, result.has_measures)
    sheets: dict[str, Rows] = {NOTES_SHEET: [("Recording", "What", "Detail"), *note_rows(result)]}
    if result.has_measures:
        sheets |= dict(zip(MEASURES_SHEETS, patient_rows(result), strict=True))
    # Also notes that are empty, so that an earlier table's never stay beside this one.
    for target, rows in zip(files[1:], sheets.values(), strict=False):
        write_table(target, rows)
    write_table(path, rate_rows(result.rated), {} if files[1:] else sheets)
    return files


def written_text(files: list[Path], with_measures: bool = False) -> str:
    notes = files[1].name if files[1:] else f"its sheet {NOTES_SHEET}"
    text = f"The rates are in {files[0]}, and what was missing, failed or warned of is in {notes}."
    places = [file.name for file in files[2:]] or [f'the sheet "{name}"' for name in MEASURES_SHEETS]
    return f"{text} The measures are in {' and '.join(places)}." if with_measures else text


def _rows(rated: Rated) -> Iterator[dict[str, Value]]:
    found, caveats = rated.rates, in_one_cell(rated.rates.caveats)
    for name, channel in found.channels.items():
        main, sample = channel.rates[found.main], channel.rates[found.main].sample
        bands = {band.label: channel.rates.get(band) for band in (EventType.RIPPLE, EventType.FAST_RIPPLE)}
        row: dict[str, Value] = {
            "Recording": rated.recording,
            "Subject": rated.patient,
            "Layer": found.name,
            "Channel": name,
            "Minutes": main.minutes,
            "HFOs": main.count,
            "HFOs a minute": main.per_minute,
            "95% from": main.interval[0],
            "95% to": main.interval[1],
            **{f"{band} a minute": rate.per_minute if rate else None for band, rate in bands.items()},
            "Rank": channel.rank,
            "Phi": channel.phi,
            "Region": channel.site.region or None,
            _LAST_OF_A_BATCH: yes_or_no(channel.site.soz),
            "Source": found.work.origin,
            "Counted": found.main.label,
            "Basis": "estimate" if sample else "count",
            "Judged": sample.judged if sample else None,
            "Candidates": sample.candidates if sample else None,
            "Estimate from": sample.low if sample else None,
            "Estimate to": sample.high if sample else None,
            "Unsure": channel.unsure,
        }
        for band, rate in bands.items():
            row[f"{band} 95% from"], row[f"{band} 95% to"] = rate.interval if rate else (None, None)
            ends = (rate.sample.low, rate.sample.high) if rate and rate.sample else (None, None)
            row[f"{band} estimate from"], row[f"{band} estimate to"] = ends
        yield row | {"Fingerprint": found.work.fingerprint, "Caveats": caveats}
