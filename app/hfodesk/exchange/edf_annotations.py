"""EDF+ annotations, where the channel rides in the text."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from hfodesk.errors import Advice, HfoDeskError
from hfodesk.exchange.cells import require_plain
from hfodesk.exchange.labels import CHANNEL_SIGN, label_of
from hfodesk.exchange.options import ImportOptions
from hfodesk.exchange.source_rows import HEADERS, IN_SECONDS, SourceRows
from hfodesk.exchange.starts import start_of
from hfodesk.files import replacing
from hfodesk.marks import MarkTable, Span, to_seconds
from hfodesk.recording import Recording, read_edf_annotations
from hfodesk.text_tables import Row

FORMAT = "EDF+ annotations"
# pyedflib cuts longer text short, and rounds times to this step.
_LONGEST_TEXT = 40
_STEP_US = 100
_NOT_GIVEN = datetime(1985, 1, 1, tzinfo=UTC)
_DAY = 86400


def read_edf_marks(path: Path, recording: Recording, options: ImportOptions) -> SourceRows:
    rows = []
    for number, note in enumerate(read_edf_annotations(path), 1):
        label, _, channel = (part.strip() for part in note.text.partition(CHANNEL_SIGN))
        rows.append(Row(number, [f"{note.start:.6f}", f"{note.duration or 0:.6f}", channel, label]))
    if not rows:
        return SourceRows(FORMAT, HEADERS, [], IN_SECONDS, problems=[f"{path.name} holds no annotations."])
    source = SourceRows(FORMAT, HEADERS, rows, IN_SECONDS)
    own = start_of(path)
    if options.offset is None and own and own != _NOT_GIVEN and own != (start := start_of(recording.path)):
        shift = (own - start).total_seconds() if start else None
        # A date far off was blanked or shifted in one of the two files, and says nothing.
        if shift is not None and -_DAY < shift < max(recording.duration, _DAY):
            source.known = replace(IN_SECONDS, offset=shift)
            done = f"is not the recording's, and its onsets were moved by {shift:.9g} s"
        else:
            done = "does not fit the recording's, so its onsets were counted from the first sample"
        source.warnings.append(
            Advice(f"The file's start time {done}. If that is wrong, give the offset.", "offset")
        )
    return source


def write_edf_marks(path: Path, marks: MarkTable) -> None:
    require_plain(marks.marked_channels, r"[\x00-\x1f]", FORMAT)
    if not len(marks):
        raise HfoDeskError("There are no marks, and an EDF+ file cannot be empty. Use .tsv.")
    notes = [(mark.span, f"{label_of(mark)}{CHANNEL_SIGN}{mark.channel}") for mark in marks]
    if long := next((text for _, text in notes if len(text.encode()) > _LONGEST_TEXT), None):
        raise HfoDeskError(f'"{long}" is over the {_LONGEST_TEXT} bytes of an EDF+ annotation. Use .tsv.')
    with replacing(path) as temporary:
        _write(temporary, notes)
        # pyedflib does not report a write that failed.
        if len(read_edf_annotations(temporary)) != len(notes):
            raise OSError("not every mark was written")


def _write(path: Path, notes: list[tuple[Span, str]]) -> None:
    import pyedflib

    with pyedflib.EdfWriter(str(path), 0) as writer:
        # The date that EDF+ reserves for "not given".
        writer.setStartdatetime(datetime(1985, 1, 1))
        for span, text in notes:
            start = span.start // _STEP_US * _STEP_US
            length = max((span.stop - start) // _STEP_US, 1) * _STEP_US
            writer.writeAnnotation(to_seconds(start), to_seconds(length), text)
