"""Which reader opens which file."""

from collections.abc import Callable
from pathlib import Path

from hfodesk.recording.readers.brainvision import BrainVisionSource
from hfodesk.recording.readers.companions import beside
from hfodesk.recording.readers.edf import EdfSource
from hfodesk.recording.readers.micromed import MicromedSource
from hfodesk.recording.readers.mne_formats import EeglabSource, FifSource
from hfodesk.recording.readers.nihon_kohden import NihonKohdenSource
from hfodesk.recording.readers.persyst import PersystSource
from hfodesk.recording.source import RecordingError, Source

_SOURCES: dict[str, Callable[[Path], Source]] = {
    ".edf": EdfSource,
    ".bdf": EdfSource,
    ".rec": EdfSource,
    ".vhdr": BrainVisionSource,
    ".eeg": NihonKohdenSource,
    ".trc": MicromedSource,
    ".lay": PersystSource,
    ".fif": FifSource,
    ".fif.gz": FifSource,
    ".set": EeglabSource,
}
RECORDING_SUFFIXES: tuple[str, ...] = tuple(_SOURCES)
_HEADERS = {".eeg": (".vhdr",), ".vmrk": (".vhdr",), ".dat": (".vhdr", ".lay"), ".fdt": (".set",)}


def main_file(path: Path) -> Path:
    """The header of a recording that has several files, whichever of them was chosen."""
    for suffix in _HEADERS.get(path.suffix.lower(), ()):
        if header := beside(path, path.stem + suffix):
            return header
    return path


def open_source(path: Path) -> Source:
    for suffix, source in _SOURCES.items():
        if path.name.lower().endswith(suffix):
            if source is NihonKohdenSource and not NihonKohdenSource.recognises(path):
                raise RecordingError(
                    f"{path.name} is not a Nihon Kohden file, and no BrainVision header of its name lies "
                    "beside it. Open the recording's .vhdr file, or export it as EDF."
                )
            return source(path)
    if headers := _HEADERS.get(path.suffix.lower()):
        raise RecordingError(
            f"{path.name} has no {' or '.join(headers)} file of its name beside it, so it is part of a "
            "recording or in a format that is not supported. Open its header, or export it as EDF."
        )
    raise RecordingError(
        f"{path.name} is not a kind of recording that can be opened ({', '.join(RECORDING_SUFFIXES)}). "
        "Export it as EDF."
    )
