"""pyHFO's workbooks."""

from dataclasses import replace

from hfodesk.exchange.numbers import number_or_nan
from hfodesk.exchange.source_rows import IN_SAMPLES, SAMPLE_HEADERS, SourceRows
from hfodesk.marks import Kind
from hfodesk.text_tables import Row

_COLUMNS = ("starts", "ends", "channel_names")


def is_pyhfo(source: SourceRows) -> bool:
    return set(_COLUMNS) <= set(source.headers) and (
        "HFO" in source.headers or source.known.sheet == "Events"
    )


def pyhfo_source(source: SourceRows) -> SourceRows:
    """What its classifier or its user threw out becomes an artifact."""
    rows = []
    columns = map(source.column, (*_COLUMNS, "HFO", "HFO annotations"))
    for row, *cells, kept, annotated in zip(source.rows, *columns, strict=True):
        artifact = number_or_nan(kept) <= 0 or number_or_nan(annotated) == 1
        rows.append(Row(row.number, [*cells, (Kind.ARTIFACT if artifact else Kind.HFO).value]))
    if artifacts := sum(row.cells[-1] == Kind.ARTIFACT for row in rows):
        source.warnings.append(
            f"{artifacts} of the {len(rows)} events were not kept in pyHFO, and are artifacts."
        )
    known = replace(IN_SAMPLES, first_sample=0, sheet=source.known.sheet, decimal=None, detected=True)
    return replace(source, format="pyHFO events", headers=SAMPLE_HEADERS, rows=rows, known=known)
