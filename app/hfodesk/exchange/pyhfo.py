"""pyHFO's workbooks."""

from dataclasses import replace

from hfodesk.exchange.numbers import number_or_nan
from hfodesk.exchange.source_rows import IN_SAMPLES, SAMPLE_HEADERS, MarkSheet
from hfodesk.marks import Kind
from hfodesk.text_tables import Row

_COLUMNS = ("starts", "ends", "channel_names")


def is_pyhfo(sheet: MarkSheet) -> bool:
    return set(_COLUMNS) <= set(sheet.headers) and ("HFO" in sheet.headers or sheet.known.sheet == "Events")


def pyhfo_sheet(sheet: MarkSheet) -> MarkSheet:
    """What its classifier or its user threw out becomes an artifact."""
    rows = []
    columns = map(sheet.column, (*_COLUMNS, "HFO", "HFO annotations"))
    for row, *cells, kept, annotated in zip(sheet.rows, *columns, strict=True):
        artifact = number_or_nan(kept) <= 0 or number_or_nan(annotated) == 1
        rows.append(Row(row.number, [*cells, (Kind.ARTIFACT if artifact else Kind.HFO).value]))
    if artifacts := sum(row.cells[-1] == Kind.ARTIFACT for row in rows):
        sheet.warnings.append(
            f"{artifacts} of the {len(rows)} events were not kept in pyHFO, and are artifacts."
        )
    known = replace(IN_SAMPLES, first_sample=0, sheet=sheet.known.sheet, decimal=None)
    return replace(sheet, format="pyHFO events", headers=SAMPLE_HEADERS, rows=rows, known=known)
