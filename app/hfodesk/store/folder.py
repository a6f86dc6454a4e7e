"""The layers in a study's folder, and the right to write one of them."""

import contextlib
import glob
import hashlib
import os
import re
import time
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.files import TEMPORARY_SUFFIX, WriteError, check_writable, write_bytes
from hfodesk.marks import Layer
from hfodesk.store.layer_file import LayerFileError, LayerInfo, encode_layer, read_info, read_layer
from hfodesk.store.locks import lock_for, try_to_acquire

SUFFIX = ".h5"
LONGEST_NAME = 200


class LayerBusy(HfoDeskError):
    """Another window or command is writing this layer."""


@dataclass(frozen=True)
class Listing:
    layers: tuple[LayerInfo, ...]
    # One message for each file that cannot be used.
    problems: tuple[str, ...]

    def find(self, name: str) -> LayerInfo | None:
        return next((info for info in self.layers if name_key(info.name) == name_key(name)), None)


class LayerStore:
    """The layers of one recording. Names are told apart without regard to letter case."""

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self.folder = folder
        self.fingerprint = fingerprint
        self._known: dict[Path, tuple[object, LayerInfo]] = {}
        self._was_there = os.path.isdir(folder)  # noqa: PTH112 - Path.is_dir raises where it may not be entered.

    def check_present(self) -> None:
        """Before any write. Made anew, a folder that was moved would split the study in two."""
        is_there = os.path.isdir(self.folder)  # noqa: PTH112
        if self._was_there and not is_there:
            raise HfoDeskError(
                f"The study's folder {self.folder} has gone. It was moved or renamed, or its drive is not "
                "connected. Put it back, or save in another folder."
            )
        self._was_there = is_there

    def listing(self) -> Listing:
        found: dict[str, LayerInfo] = {}
        problems = []
        # Our own file for a name comes first, so that a stray copy never takes its place.
        infos = []
        for path in sorted(self.folder.glob(f"[!.]*{SUFFIX}")):
            try:
                infos.append(self._info(path))
            except LayerFileError as error:
                problems.append(str(error))
        for info in sorted(infos, key=lambda info: info.path != self._path_for(info.name)):
            first = found.setdefault(name_key(info.name), info)
            if first is not info:
                problems.append(
                    f'{info.path.name} and {first.path.name} both hold a layer named "{info.name}". '
                    "Only the second is used; move one of them out of the study's folder."
                )
        problems += [
            f"{path.name} looks like a sync program's conflicted copy of study.json, and is not used. Check "
            "the study's settings, then move it out of the study's folder."
            for path in sorted(self.folder.glob("study?*.json"))
        ]
        return Listing(tuple(found[key] for key in sorted(found)), tuple(problems))

    def read(self, name: str) -> Layer:
        return read_layer(self.info(name).path)

    def info(self, name: str) -> LayerInfo:
        listing = self.listing()
        info = listing.find(name)
        if info is not None:
            return info
        self.refuse_if_taken(name)
        names = ", ".join(f'"{info.name}"' for info in listing.layers)
        cure = f"The layers there are {names}." if names else "It has no layers yet; is it the right folder?"
        raise HfoDeskError(
            " ".join([f'No layer is named "{name}" in {self.folder}.', cure, *listing.problems])
        )

    def writer(self, name: str) -> "LayerWriter":
        info = self.listing().find(checked_name(name))
        if info is None:
            self.refuse_if_taken(name)
        return LayerWriter(info.path if info else self._path_for(name), name, self.check_present)

    def add(self, layer: Layer, replace: bool = False) -> None:
        with contextlib.closing(self.writer(layer.name)) as writer:
            writer.acquire()
            if writer.path.exists() and not replace:
                raise HfoDeskError(
                    f'A layer named "{layer.name}" exists already. Choose another name, or ask to replace it.'
                )
            if writer.path.exists():
                _keep_copy(writer.path)
            writer.write(layer)

    def set_aside(self, name: str, version: Layer | None = None) -> Path:
        """Take a layer out of the study without destroying it, and tell where it went.

        `version` is kept in place of the file as it is.
        """
        with contextlib.closing(self.writer(name)) as writer:
            writer.acquire()
            copy = _keep_copy(writer.path, version)
            writer.path.unlink()
        return copy

    def free_name(self, stem: str) -> str:
        """`stem`, or `stem 2` and so on where that is taken."""
        listing = self.listing()
        name, number = stem, 1
        while listing.find(name) or self._path_for(name).exists():
            number += 1
            name = f"{stem} {number}"
        return name

    def check_belongs(self, path: Path, fingerprint: str) -> None:
        if fingerprint != self.fingerprint:
            raise LayerFileError(
                f"{path.name} belongs to another recording. It was left untouched; open it with the "
                "recording that it was made on."
            )

    def _info(self, path: Path) -> LayerInfo:
        stamp = _stamp(path)
        known = self._known.get(path)
        if known is None or known[0] != stamp:
            known = self._known[path] = stamp, read_info(path)
        self.check_belongs(path, known[1].fingerprint)
        return known[1]

    def refuse_if_taken(self, name: str) -> None:
        path = self._path_for(name)
        if path.exists() and name_key((other := self._info(path)).name) != name_key(name):
            raise LayerFileError(f'{path.name} holds the layer "{other.name}". Rename that file first.')

    def _path_for(self, name: str) -> Path:
        # The digest keeps apart names that look alike once made safe for every file system.
        readable = re.sub(r"[\W_]+", "-", name_key(name)).strip("-")[:40] or "layer"
        return self.folder / f"{readable}-{hashlib.sha256(name_key(name).encode()).hexdigest()[:6]}{SUFFIX}"


class LayerWriter:
    """The one writer of a layer's file. It never writes over work that it has not seen."""

    def __init__(self, path: Path, name: str, check_folder: Callable[[], None]) -> None:
        self.path = path
        self._name, self._check_folder = name, check_folder
        self._lock, self._is_held = lock_for(path), False
        self._stamp = _stamp(path)
        # Of every version that it has read or written, and of the last of them.
        self._digests: set[bytes] = set()
        self._last: bytes | None = None
        # When the newest mark of the version that it read was made.
        self._read_up_to = 0

    def acquire(self) -> None:
        self._check_folder()
        if self._is_held:
            return
        if not try_to_acquire(self._lock, self.path):
            raise LayerBusy(
                f'"{self._name}" is being edited in another window or command. Close that one first.'
            )
        self._is_held = True
        self._check_folder()
        for leftover in self.path.parent.glob(f".{glob.escape(self.path.name)}.*{TEMPORARY_SUFFIX}"):
            with contextlib.suppress(OSError):
                leftover.unlink()

    def read(self) -> Layer | None:
        self._stamp = _stamp(self.path)
        try:
            self._last = _digest(self.path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise LayerFileError(
                f"Cannot read {self.path}: {error.strerror}. Check the drive, and try again."
            ) from error
        layer = read_layer(self.path)
        self._digests, self._read_up_to = {self._last}, _latest_change(layer)
        return layer

    def write(self, layer: Layer) -> None:
        self.acquire()
        if not self.is_intact() and (found := self._on_disk()) is not None and found not in self._digests:
            self._make_way()
        content = encode_layer(layer)
        self._digests.add(digest := _digest(content))
        write_bytes(self.path, content)
        self._stamp, self._last = _stamp(self.path), digest

    def is_intact(self, thoroughly: bool = False) -> bool:
        """Whether the file holds what was last read or written. `thoroughly` reads it to see."""
        stamp = _stamp(self.path)
        if stamp is not None and stamp == self._stamp and not thoroughly:
            return True
        # By content, since a sync client changes timestamps, and a share can fail to give them.
        if is_intact := self._on_disk() == self._last:
            self._stamp = stamp
        else:
            self._stamp = None
        return is_intact

    def _on_disk(self) -> bytes | None:
        try:
            return _digest(self.path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise WriteError(self.path, error) from error

    def _make_way(self) -> None:
        """Sets aside a damaged or older version that another program put here. Newer work is left alone."""
        with contextlib.suppress(LayerFileError):
            if _latest_change(read_layer(self.path)) > self._read_up_to or self._last is None:
                raise HfoDeskError(
                    f"{self.path} was changed by another program, so it was not written over. "
                    "Save these marks in another folder."
                )
        _keep_copy(self.path)

    def close(self) -> None:
        self._is_held = False
        self._lock.release(force=True)


def checked_name(name: str) -> str:
    name = name.strip()
    if not name or len(name) > LONGEST_NAME or any(unicodedata.category(c) in ("Cc", "Cs") for c in name):
        raise HfoDeskError(f"A name needs 1 to {LONGEST_NAME} characters, on one line and without tabs.")
    return name


def name_key(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip()).casefold().encode(errors="replace").decode()


def _keep_copy(path: Path, version: Layer | None = None) -> Path:
    """Copies a layer's file, or a version of the layer, to the folder `removed` beside it."""
    copy = path.parent / "removed" / f"{path.stem}-{time.time_ns()}{SUFFIX}"
    check_writable(copy.parent)
    write_bytes(copy, encode_layer(version) if version else path.read_bytes())
    return copy


def _latest_change(layer: Layer) -> int:
    return int(layer.all_marks.columns["changed"].max(initial=0))


def _digest(content: bytes | memoryview) -> bytes:
    return hashlib.sha256(content).digest()


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
