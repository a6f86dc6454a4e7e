"""HFOApp's event files."""

import re

from hfodesk.errors import HfoDeskError
from hfodesk.exchange.numbers import number_or_nan
from hfodesk.exchange.source_rows import IN_SAMPLES, SAMPLE_HEADERS, SourceRows
from hfodesk.text_tables import Row, numbered_lines


def is_hfoapp(text: str) -> bool:
    return "created by hfoapp" in text[:400].lower()


def read_hfoapp(name: str, text: str) -> SourceRows:
    lines = list(numbered_lines(text))
    header = next((at for at, (_, line) in enumerate(lines) if "eventlocation" in line.lower()), None)
    stated = re.search(r"Sampling rate: *([\d.,e+]+) *Hz", text[:10_000], re.IGNORECASE)
    rate = number_or_nan(stated[1], None) if stated else 0
    if header is None or not rate > 0:
        raise HfoDeskError(
            f"{name} has lost its sampling rate or its column names. Save it from HFOApp again."
        )
    rows, trials = [], set()
    for number, line in lines[header + 1 :]:
        trial, channel, place, label = [*(cell.strip() for cell in line.split(",")), "", "", ""][:4]
        start, _, end = " ".join(place.split()).partition(" ")
        rows.append(Row(number, [start, end, channel, label]))
        trials.add(trial)
    source = SourceRows("HFOApp events", SAMPLE_HEADERS, rows, IN_SAMPLES, rate)
    if any(trial.isdigit() and trial != "1" for trial in trials):
        source.problems.append(
            "The file has several trials, and does not say where each starts. Save one continuous trial."
        )
    return source
