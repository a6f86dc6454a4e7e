"""Which reader or writer a file gets."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hfodesk.errors import Advice, HfoDeskError
from hfodesk.exchange import anywave, brainvision, edf_annotations, mne_annotations
from hfodesk.exchange.cells import TABLE_FORMATS
from hfodesk.exchange.hfoapp import is_hfoapp, read_hfoapp
from hfodesk.exchange.options import ImportOptions
from hfodesk.exchange.pyhfo import is_pyhfo, pyhfo_source
from hfodesk.exchange.ripplelab import read_ripplelab
from hfodesk.exchange.source_rows import SourceRows
from hfodesk.exchange.tables import read_workbook, table_source, write_events
from hfodesk.marks import MarkTable
from hfodesk.recording import Recording
from hfodesk.text_tables import decoded, split_rows

EXPORT_FORMATS = {
    ".tsv": "BIDS events",
    ".csv": TABLE_FORMATS[".csv"],
    ".xlsx": TABLE_FORMATS[".xlsx"],
    ".txt": mne_annotations.FORMAT,
    ".edf": edf_annotations.FORMAT,
    ".mrk": anywave.FORMAT,
    ".vmrk": brainvision.FORMAT,
}
IMPORT_SUFFIXES = (*EXPORT_FORMATS, ".bdf", ".rhfe")
_REFUSED = {
    ".npz": "holds pickles, which can run code when opened. Export the workbook (.xlsx) from pyHFO instead",
    ".xls": "is a workbook in Excel's old format. Save it as .xlsx",
    ".ods": "is an OpenDocument workbook. Save it as .xlsx",
}


def read_source(path: Path, options: ImportOptions, recording: Recording) -> SourceRows:
    suffix = path.suffix.lower()
    if suffix in _REFUSED:
        raise HfoDeskError(f"{path.name} {_REFUSED[suffix]}.")
    if suffix in (".edf", ".bdf"):
        return edf_annotations.read_edf_marks(path, recording, options)
    if suffix == ".rhfe":
        return read_ripplelab(path, options)
    if suffix == ".xlsx":
        return _recognised(read_workbook(path, options), options, recording)
    text, encoding = decoded(
        path, options.encoding, Advice("Save it as UTF-8, or name its encoding.", "encoding")
    )
    text = text.replace("\xa0", " ")
    if not text.strip():
        raise HfoDeskError(f"{path.name} is empty. Choose a file that holds marks.")
    if suffix == ".vmrk":
        source = brainvision.read_brainvision(path.name, text, recording)
    elif suffix == ".mrk":
        source = anywave.read_anywave(text)
    elif is_hfoapp(text):
        source = read_hfoapp(path.name, text)
    elif mne_annotations.is_mne_text(text):
        source = mne_annotations.read_mne_text(path.name, text, recording.path, options)
    else:
        source = _recognised(
            table_source(path.name, split_rows(path.name, text), options), options, recording
        )
    return replace(source, known=replace(source.known, encoding=encoding))


def write_marks(path: Path, marks: MarkTable, recording: Recording, notes: Sequence[str] = ()) -> None:
    """Only tables have room for `notes`, one for each mark."""
    suffix = path.suffix.lower()
    if suffix == ".vmrk":
        brainvision.write_brainvision(path, marks, recording)
    elif suffix == ".txt":
        mne_annotations.write_mne_text(path, marks, recording)
    elif suffix == ".edf":
        edf_annotations.write_edf_marks(path, marks)
    elif suffix == ".mrk":
        anywave.write_anywave(path, marks)
    else:
        write_events(path, marks, notes)


def _recognised(source: SourceRows, options: ImportOptions, recording: Recording) -> SourceRows:
    if is_pyhfo(source):
        return pyhfo_source(source)
    if mne_annotations.is_mne_table(source):
        return mne_annotations.dated_source(source, recording.path, options)
    return source
