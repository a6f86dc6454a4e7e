"""One layer as one HDF5 file; docs/file-formats.md gives the layout."""

import contextlib
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Coverage, Layer, MarkTable, Reveal, Role, Span, Spans
from hfodesk.marks.kinds import KINDS, ORIGINS
from hfodesk.marks.settings import HasSettings
from hfodesk.marks.table import COLUMN_TYPES
from hfodesk.version import __version__

FORMAT = "hfodesk-layer"
FORMAT_VERSION = 1
_FROM_START = "microseconds from the start of the recording"
_CLOCK = "microseconds since 1970-01-01 UTC"
_UNITS = {
    "start": _FROM_START,
    "stop": _FROM_START,
    "created": _CLOCK,
    "changed": _CLOCK,
    "time": _CLOCK,
    "channel": "index into channels, from 0",
    "kind": "index into /kinds, from 0",
    "origin": "index into /origins, from 0",
}
_CHUNK_ROWS = 1 << 16
# The bytes of further layer files, which a reader that does not know of them passes over.
_ENCLOSED = "enclosed"
_CARRIED = ("kept", "consensus")


class LayerFileError(HfoDeskError):
    """A file that cannot be used as a layer. It is never changed."""


@dataclass(frozen=True)
class LayerInfo(HasSettings):
    """What can be told of a layer without loading its marks."""

    path: Path
    name: str
    role: Role
    fingerprint: str
    author: str
    simulated: bool
    marks: int
    settings: dict[str, Any]


class Enclosed(NamedTuple):
    """What goes along with a layer that is sent."""

    # The run that its verdicts are on.
    run: Layer | None = None
    # The copies that the sender's comparisons kept, and what the sender has settled with colleagues.
    kept: Sequence[Layer] = ()
    consensus: Sequence[Layer] = ()


def encode_layer(layer: Layer, enclosed: Enclosed | None = None) -> memoryview:
    """The file's bytes. Built in memory, so that a full disk never leaves HDF5 half way."""
    buffer = io.BytesIO()
    # The 1.8 layout checksums its own metadata, and every MATLAB since 2009 reads it.
    with h5py.File(buffer, "w", libver=("v108", "v108")) as file:
        texts = {
            "format": FORMAT,
            "written_by": f"HFO Desk {__version__}",
            "name": layer.name,
            "role": layer.role,
            "author": layer.author,
            "fingerprint": layer.fingerprint,
        }
        for key, text in texts.items():
            file.attrs[key] = _texts([text])[0, ...]
        file.attrs["format_version"] = FORMAT_VERSION
        file.attrs["simulated"] = int(layer.simulated)
        counted = layer.marks
        file.attrs["counted_marks"] = len(counted)
        _put(file, "settings", _texts([json.dumps(dict(layer.settings))]))
        _put(file, "kinds", _texts(KINDS))
        _put(file, "origins", _texts(ORIGINS))
        _write_content(file, layer)
        if layer.frozen is not None:
            _write_content(file.create_group("blind"), layer.frozen)
        model = file.create_group("model")
        for name, values in layer.model.items():
            model.create_dataset(name, data=values, fletcher32=bool(np.ndim(values) and np.size(values)))
        reveals = file.create_group("reveals")
        _put(reveals, "start", np.array([reveal.span.start for reveal in layer.reveals], np.int64))
        _put(reveals, "stop", np.array([reveal.span.stop for reveal in layer.reveals], np.int64))
        _put(reveals, "time", np.array([reveal.time for reveal in layer.reveals], np.int64))
        _put(reveals, "what", _texts(reveal.what for reveal in layer.reveals))
        if enclosed and enclosed.run:
            _put(file, _ENCLOSED, np.frombuffer(encode_layer(enclosed.run), np.uint8))
        for name, layers in zip(_CARRIED, (enclosed or Enclosed())[1:], strict=True):
            for place, each in enumerate(layers):
                _put(file.require_group(name), str(place), np.frombuffer(encode_layer(each), np.uint8))
    return buffer.getbuffer()


def read_info(path: Path) -> LayerInfo:
    with _opened(path) as file:
        return _info(path, file)


def read_enclosed(path: Path) -> Enclosed:
    with _opened(path) as file:
        run = file[_ENCLOSED][()].tobytes() if _ENCLOSED in file else None
        carried = [[each[()].tobytes() for each in file.get(name, {}).values()] for name in _CARRIED]
    kept, consensus = ([read_layer(path, content) for content in contents] for contents in carried)
    return Enclosed(None if run is None else read_layer(path, run), kept, consensus)


def read_layer(path: Path, content: bytes | None = None) -> Layer:
    with _opened(path, content) as file:
        info = _info(path, file)
        bare = Layer(info.name, info.role, info.fingerprint)
        held = file["reveals"]
        reveals = zip(
            held["start"][()], held["stop"][()], held["time"][()], _names(held["what"]), strict=True
        )
        return replace(
            _read_content(file, bare),
            author=info.author,
            simulated=info.simulated,
            settings=info.settings,
            model={name: np.asarray(values[()]) for name, values in file["model"].items()},
            reveals=tuple(Reveal(Span(int(a), int(b)), int(time), what) for a, b, time, what in reveals),
            frozen=_read_content(file["blind"], bare) if len(held["start"]) else None,
        )


@contextlib.contextmanager
def _opened(path: Path, content: bytes | None = None) -> Iterator[Any]:
    try:
        # Through our own handle: HDF5's file locks and its cache of open paths both get in the way.
        handle = path.open("rb") if content is None else io.BytesIO(content)
    except OSError as error:
        raise LayerFileError(
            f"Cannot read {path.name}: {error.strerror}. Check the file's permissions."
        ) from error
    try:
        with handle, h5py.File(handle, "r") as file:
            if "format" not in file.attrs or _text(file.attrs["format"]) != FORMAT:
                raise LayerFileError(f"{path.name} is not an HFO Desk layer. It was left untouched.")
            version = int(file.attrs["format_version"])
            if version > FORMAT_VERSION:
                raise LayerFileError(
                    f"{path.name} has format version {version}, and this HFO Desk reads up to "
                    f"{FORMAT_VERSION}. It was left untouched; upgrade HFO Desk to open it."
                )
            yield file
    except (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError, OverflowError) as error:
        raise LayerFileError(
            f"{path.name} is damaged and cannot be read. It was left untouched; restore it from a "
            "backup, or move it out of the study's folder."
        ) from error


def _info(path: Path, file: Any) -> LayerInfo:
    attrs = file.attrs
    return LayerInfo(
        path,
        _text(attrs["name"]),
        Role(_text(attrs["role"])),
        _text(attrs["fingerprint"]),
        _text(attrs["author"]),
        bool(attrs["simulated"]),
        int(attrs["counted_marks"]),
        dict(json.loads(_names(file["settings"])[0])),
    )


def _write_content(group: Any, layer: Layer) -> None:
    marks = group.create_group("marks")
    _put(marks, "channels", _texts(layer.all_marks.channels))
    for name, values in layer.all_marks.columns.items():
        _put(marks, name, values)
    extras = marks.create_group("extras", track_order=True)
    for name, values in layer.all_marks.extras.items():
        _put(extras, name, values)
    parts = {"hfo": layer.seen_hfo, "spike": layer.seen_spike, "excluded": layer.excluded}
    for folder, coverages in (("coverage", parts), ("tracks", layer.tracks)):
        parent = group.create_group(folder)
        for name, coverage in coverages.items():
            _write_coverage(parent.create_group(name), coverage)


def _read_content(group: Any, bare: Layer) -> Layer:
    held = group["marks"]
    columns = {name: held[name][()] for name in COLUMN_TYPES}
    extras = {name: values[()] for name, values in held["extras"].items()}
    channels = _names(held["channels"])
    if len({values.shape for values in (*columns.values(), *extras.values())}) != 1:
        raise ValueError("columns of unequal length")
    for name, choices in (("channel", channels), ("kind", KINDS), ("origin", ORIGINS)):
        _check_indices(columns[name], choices)
    if np.any(columns["stop"] <= columns["start"]):
        raise ValueError("a mark ends before it starts")
    return replace(
        bare,
        all_marks=MarkTable(channels, columns, extras),
        seen_hfo=_read_coverage(group["coverage/hfo"]),
        seen_spike=_read_coverage(group["coverage/spike"]),
        excluded=_read_coverage(group["coverage/excluded"]),
        tracks={name: _read_coverage(track) for name, track in group["tracks"].items()},
    )


def _write_coverage(group: Any, coverage: Coverage) -> None:
    sets = [spans for _, spans in coverage.items()]
    _put(group, "channels", _texts(coverage.channels))
    _put(group, "channel", np.repeat(np.arange(len(sets), dtype=np.int32), [len(spans) for spans in sets]))
    _put(group, "start", np.concatenate([spans.starts for spans in (*sets, Spans())]))
    _put(group, "stop", np.concatenate([spans.stops for spans in (*sets, Spans())]))


def _read_coverage(group: Any) -> Coverage:
    names = _names(group["channels"])
    index, starts, stops = group["channel"][()], group["start"][()], group["stop"][()]
    _check_indices(index, names)
    order = np.argsort(index, kind="stable")
    rows = np.split(order, np.searchsorted(index[order], np.arange(1, len(names))))
    return Coverage({name: Spans(starts[own], stops[own]) for name, own in zip(names, rows, strict=False)})


def _check_indices(indices: NDArray[Any], choices: Sequence[object]) -> None:
    if len(indices) and not 0 <= indices.min() <= indices.max() < len(choices):
        raise ValueError("an index is out of range")


def _put(group: Any, name: str, values: ArrayLike) -> None:
    rows = np.size(values)
    # The checksum turns a flipped bit into an error instead of a moved mark.
    checked = {"chunks": (min(rows, _CHUNK_ROWS),), "fletcher32": True} if rows else {}
    dataset = group.create_dataset(name, data=values, **checked)
    if name in _UNITS:
        dataset.attrs["unit"] = np.bytes_(_UNITS[name])


def _texts(texts: Iterable[str]) -> NDArray[Any]:
    encoded = [text.encode() for text in texts]
    return np.array(encoded, h5py.string_dtype("utf-8", max([1, *map(len, encoded)])))


def _text(value: bytes | str) -> str:
    return value.decode() if isinstance(value, bytes) else value


def _names(dataset: Any) -> list[str]:
    return [_text(value) for value in dataset[()]]
