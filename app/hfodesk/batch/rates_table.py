"""A cohort's rates as one table, with a sheet of what was missing, failed or warned of."""

from pathlib import Path

from hfodesk.analysis.rates import Rate
from hfodesk.batch import table
from hfodesk.batch.rates import CohortRates, Rated
from hfodesk.batch.rates_measures import patient_tables
from hfodesk.exchange.cells import TABLE_FORMATS, write_table
from hfodesk.marks import Kind
from hfodesk.reporting.items import Value

FORMATS = {".xlsx": TABLE_FORMATS[".xlsx"], **TABLE_FORMATS}
NOTES_SHEET = "Notes"
MEASURES_SHEETS = ("Measures by patient", "Measures by channel")
NOTE_HEADERS = ("Recording", "What", "Detail")
_RANGES = ("95% from", "95% to", "estimate from", "estimate to")
_BANDS = {Kind.RIPPLE: "Ripples", Kind.FAST_RIPPLE: "Fast ripples"}
# A batch's columns, with the long ones, Fingerprint and Caveats, still last.
_LONG = table.HEADERS.index("Fingerprint")
HEADERS = (
    *table.HEADERS[:_LONG],
    *("Source", "Counted", "Basis", "Judged", "Candidates", "Estimate from", "Estimate to", "Unsure"),
    *(f"{band} {end}" for band in _BANDS.values() for end in _RANGES),
    *table.HEADERS[_LONG:],
)


def files_of(path: Path, with_measures: bool = False) -> list[Path]:
    """Only a workbook has room for the notes; a text table gets a companion."""
    if path.suffix.lower() == ".xlsx":
        return [path]
    return [path, path.with_stem(f"{path.stem}_notes"), *measures_files(path) * with_measures]


def measures_files(path: Path) -> list[Path]:
    return [path.with_stem(f"{path.stem}_{end}") for end in ("measures", "measures_by_channel")]


def write_rates(result: CohortRates, path: Path) -> list[Path]:
    table.check_table(path)
    rows = [HEADERS, *(row for rated in result.rated for row in _rows(rated))]
    notes = [NOTE_HEADERS, *((note.recording, note.trouble.value, note.text) for note in result.notes)]
    files = files_of(path, result.has_measures)
    more = [[own.headers, *own.rows] for own in patient_tables(result)] if result.has_measures else []
    if len(files) == 1:
        write_table(path, rows, {NOTES_SHEET: notes, **dict(zip(MEASURES_SHEETS, more, strict=False))})
    else:
        # Also when it is empty, so that an earlier table's notes never stay beside this one.
        write_table(files[1], notes)
        for target, own in zip(files[2:], more, strict=True):
            write_table(target, own)
        write_table(path, rows)
    return files


def written_text(files: list[Path], with_measures: bool = False) -> str:
    notes = files[1].name if files[1:] else f"its sheet {NOTES_SHEET}"
    text = f"The rates are in {files[0]}, and what was missing, failed or warned of is in {notes}."
    places = [file.name for file in files[2:]] or [f'the sheet "{name}"' for name in MEASURES_SHEETS]
    return text + f" The measures are in {' and '.join(places)}." * with_measures


def _rows(rated: Rated) -> list[list[Value]]:
    found, rows = rated.rates, []
    common = table.rate_rows(rated.member, found, rated.source)
    for row, own in zip(common, found.channels.values(), strict=True):
        main = own.kinds[found.main]
        sample = main.sample
        basis: tuple[Value, ...] = (
            ("estimate", sample.judged, sample.candidates, sample.low, sample.high)
            if sample
            else ("count", None, None, None, None)
        )
        bands = [end for kind in _BANDS for end in _ranges(own.kinds.get(kind))]
        counted = f"{found.main.label}s"
        rows.append([*row[:_LONG], rated.origin, counted, *basis, own.unsure, *bands, *row[_LONG:]])
    return rows


def _ranges(rate: Rate | None) -> tuple[Value, ...]:
    if rate is None:
        return (None,) * len(_RANGES)
    return (*rate.interval, *((rate.sample.low, rate.sample.high) if rate.sample else (None, None)))
