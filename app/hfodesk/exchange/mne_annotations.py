"""MNE's annotations, as .txt or .csv."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from hfodesk.errors import Advice
from hfodesk.exchange.cells import Number, require_plain
from hfodesk.exchange.labels import label_of
from hfodesk.exchange.options import ImportOptions
from hfodesk.exchange.source_rows import SourceRows
from hfodesk.exchange.starts import is_fif, mne_start
from hfodesk.exchange.tables import has_number
from hfodesk.files import write_bytes
from hfodesk.marks import MarkTable, to_seconds
from hfodesk.recording import Recording
from hfodesk.text_tables import split_rows

FORMAT = "MNE annotations"
_HEADERS = ["onset", "duration", "description", "ch_names"]
_KNOWN = ImportOptions("onset", "duration", "", None, "description", "s")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_DAY = timedelta(days=1)
# MNE saves an undated recording's onsets with the cropped time in them, but takes them back without it.
_FROM_FIRST_SAMPLE = "# Times count from the first sample"
_COLUMN_LINE = re.compile(r"#\s*onset\s*,\s*duration\s*,", re.IGNORECASE)


def is_mne_text(text: str) -> bool:
    return "# mne-annotations" in text[:200].lower() or bool(_COLUMN_LINE.search(text[:400]))


def is_mne_table(source: SourceRows) -> bool:
    return set(_HEADERS[:3]) <= set(source.headers) and any(map(_moment, source.column("onset")[:20]))


def read_mne_text(name: str, text: str, recording: Path, options: ImportOptions) -> SourceRows:
    source = SourceRows(FORMAT, _HEADERS, [], _KNOWN, stored=True)
    origin = None
    for row in split_rows(name, text):
        words = [cell.lstrip("# ").lower() for cell in row.cells[:256]]
        if {"onset", "duration"} <= set(words):
            source.headers = words
            source.rows = list(filter(has_number, source.rows))
        elif words[0].startswith("orig_time"):
            origin = _moment(row.cells[0].partition(":")[2].strip())
        # A spreadsheet's #VALUE! is no comment.
        elif not row.cells[0].startswith("#") or has_number(row):
            source.rows.append(row)
    if origin and options.offset is None and (start := mne_start(recording)[0]) != origin:
        near = start is not None and abs(origin - start) < _DAY
        shift = (origin - start).total_seconds() if start and near else 0.0
        source.known = replace(_KNOWN, offset=shift)
        source.warnings.append(
            Advice(
                f"The file's orig_time is not the recording's start, and its onsets were moved by "
                f"{shift:g} s. If that is wrong, give the offset.",
                "offset",
            )
        )
    elif not origin and options.offset is None and _FROM_FIRST_SAMPLE not in text[:400]:
        source.known = replace(_KNOWN, offset=_uncropping(recording, source))
    return source


def _uncropping(recording: Path, source: SourceRows) -> float | None:
    """The offset of onsets that MNE saved from a cropped recording without a date."""
    date, cropped = mne_start(recording) if is_fif(recording) else (None, 0.0)
    if date or not cropped:
        return None
    source.warnings.append(
        Advice(
            f"The recording was cropped by {cropped:g} s, which MNE counts in the onsets that it saves, so "
            "they were moved back by that. If they count from the first sample, give 0 as the offset.",
            "offset",
        )
    )
    return -cropped


def dated_source(source: SourceRows, recording: Path, options: ImportOptions) -> SourceRows:
    """With date-times as seconds. MNE counts from 1970 where the recording has no date."""
    moments = list(map(_moment, source.column("onset")))
    first = min(moment for moment in moments if moment)
    start = _EPOCH if first - _EPOCH < 30 * _DAY else mne_start(recording)[0]
    offset = _uncropping(recording, source) if start == _EPOCH and options.offset is None else None
    if start is None or not timedelta(0) <= first - start < 30 * _DAY:
        start = first
        if options.offset is None:
            source.problems.append(
                Advice(
                    "The onsets are dates that do not fit the recording's own. Give the time of the earliest "
                    "mark, in seconds from the recording's start, as the offset.",
                    "offset",
                )
            )
    at = source.headers.index("onset")
    for row, moment in zip(source.rows, moments, strict=True):
        if moment:
            row.cells[at] = Number(f"{(moment - start).total_seconds():.6f}")
    return replace(
        source, format=FORMAT, known=replace(_KNOWN, sheet=source.known.sheet, offset=offset), stored=True
    )


def write_mne_text(path: Path, marks: MarkTable, recording: Recording) -> None:
    require_plain(marks.marked_channels, r'[,#"]|[^ -~]', FORMAT)
    lines = ["# MNE-Annotations", *([_FROM_FIRST_SAMPLE] if is_fif(recording.path) else [])]
    lines.append(f"# {', '.join(_HEADERS)}")
    for mark in marks:
        start, stop = (recording.stored_at(to_seconds(time)) for time in (mark.start, mark.stop))
        channel = mark.channel.replace(":", "{COLON}")
        lines.append(f"{start:.6f},{stop - start:.6f},{label_of(mark)},{channel}")
    write_bytes(path, "\n".join([*lines, ""]).encode())


def _moment(text: str) -> datetime | None:
    try:
        moment = datetime.fromisoformat(text) if re.match(r"\d{4}-\d\d-\d\d", text) else None
    except ValueError:
        return None
    return moment and moment.replace(tzinfo=moment.tzinfo or UTC)
