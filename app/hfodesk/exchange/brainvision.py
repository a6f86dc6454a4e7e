"""BrainVision's marker files."""

import re
from dataclasses import replace
from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.exchange.labels import label_of
from hfodesk.exchange.source_rows import HEADERS, IN_SECONDS, SourceRows
from hfodesk.files import write_bytes
from hfodesk.marks import MarkTable, to_seconds
from hfodesk.recording import Recording
from hfodesk.text_tables import Row, numbered_lines

FORMAT = "BrainVision markers"
_COMMA = r"\1"


def read_brainvision(name: str, text: str, recording: Recording) -> SourceRows:
    if "[marker infos]" not in text.lower():
        raise HfoDeskError(
            f"{name} has no [Marker Infos], so it is no BrainVision marker file. Export it again."
        )
    contacts = {str(number): contact.name for number, contact in enumerate(recording.contacts, 1)}
    rows = []
    for number, line in numbered_lines(text):
        if entry := re.match(r"\s*Mk\d+\s*=(.*)", line, re.IGNORECASE):
            cells = [cell.strip().replace(_COMMA, ",") for cell in entry[1].split(",")]
            group, label, position, size, channel = [*cells, "", "", "", ""][:5]
            if group.lower() != "new segment":
                channel = "" if channel in ("", "0") else contacts.get(channel, f"number {channel}")
                # A size of one sample is how the format writes an instant.
                rows.append(Row(number, [position, "0" if size == "1" else size, channel, label or group]))
    known = replace(IN_SECONDS, unit="samples", first_sample=1)
    return SourceRows(FORMAT, HEADERS, rows, known, _rate(recording), stored=True)


def write_brainvision(path: Path, marks: MarkTable, recording: Recording) -> None:
    rate = _rate(recording)
    numbers = {contact.name: number for number, contact in enumerate(recording.contacts, 1)}
    total = round(recording.stored_at(recording.duration) * rate)
    lines = ["Brain Vision Data Exchange Marker File, Version 1.0", "", "[Common Infos]", "Codepage=UTF-8"]
    lines += ["", "[Marker Infos]", f"; Positions count from 1, at {rate:.9g} Hz."]
    for count, mark in enumerate(marks, 1):
        first = min(round(recording.stored_at(to_seconds(mark.start)) * rate), total - 2)
        size = max(min(round(recording.stored_at(to_seconds(mark.stop)) * rate), total) - first, 2)
        channel = numbers.get(mark.channel, 0)
        text = label_of(mark) if channel else f"{label_of(mark)}_{mark.channel}".replace(",", _COMMA)
        lines.append(f"Mk{count}=Comment,{text},{first + 1},{size},{channel}")
    write_bytes(path, "\r\n".join([*lines, ""]).encode())


def _rate(recording: Recording) -> float:
    """The format knows one rate only."""
    return max(contact.rate for contact in recording.contacts)
