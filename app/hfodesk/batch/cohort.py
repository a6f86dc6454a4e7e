"""The recordings in a folder or a BIDS data set, and whose they are."""

import contextlib
import os
import re
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.recording import RECORDING_SUFFIXES, main_file
from hfodesk.workflows.study.location import STORE_SUFFIX, default_store
from hfodesk.workflows.study.study import Study, open_study

_NOT_RAW_DATA = ("derivatives", "sourcedata")
# As MNE names the later parts of a long recording, in its own way and for BIDS.
_FIF_PART = re.compile(r"(-\d+|_split-\d+_\w+)\.fif(\.gz)?$", re.IGNORECASE)
_SUBJECT = re.compile(r"(?:.*?/)??sub-[A-Za-z0-9]+(?=[/_.])")


@dataclass(frozen=True)
class Member:
    # Its path within the cohort's folder.
    name: str
    path: Path
    store: Path
    # With its data file, where that is separate.
    size: int

    @property
    def patient(self) -> str:
        """Up to its `sub-` label; a recording without one counts as a patient of its own."""
        subject = _SUBJECT.match(self.name)
        return subject[0] if subject else self.name

    def kept_in(self, store: Path | None) -> "Member":
        return replace(self, store=store or self.store)

    def open(self, montage: str | None) -> Study:
        return open_study(self.path, self.store, montage)


@dataclass(frozen=True)
class Cohort:
    # Where the studies are kept.
    home: Path
    members: tuple[Member, ...]
    # One message for each folder that could not be searched.
    problems: tuple[str, ...]


def find_cohort(folder: Path, store: Path | None = None) -> Cohort:
    """Under `store`, the studies lie as their recordings do under `folder`."""
    if not os.path.isdir(folder):  # noqa: PTH112 - Path.is_dir raises where a folder may not be entered.
        raise HfoDeskError(f"{folder} is not a folder. Choose the folder that holds the recordings.")
    folder, home = folder.absolute(), (store or folder).absolute()
    sizes: dict[Path, int] = {}
    unreadable: list[OSError] = []
    visited = set()
    for place, folders, files in os.walk(folder, onerror=unreadable.append, followlinks=True):
        visited.add(Path(place).resolve())
        is_bids = "dataset_description.json" in files or any(name.startswith("sub-") for name in folders)
        folders[:] = [
            name
            for name in sorted(folders)
            if not (
                name.startswith(".") or name.endswith(STORE_SUFFIX) or (is_bids and name in _NOT_RAW_DATA)
            )
            and Path(place, name).resolve() not in visited
        ]
        for path in (Path(place, name) for name in files if not name.startswith(".")):
            if (main := main_file(path)).name.lower().endswith(RECORDING_SUFFIXES):
                sizes.setdefault(main, 0)
                # A broken link stays a member, to be reported when it is opened.
                with contextlib.suppress(OSError):
                    sizes[main] += path.stat().st_size
    _join_split_files(sizes)
    problems = tuple(
        f"{error.filename} could not be searched: {error.strerror}. Check its permissions."
        for error in unreadable
    )
    if not sizes:
        nothing = f"{folder} holds no recording ({', '.join(RECORDING_SUFFIXES)}). Choose another folder."
        raise HfoDeskError(" ".join([nothing, *problems]))
    members = (
        Member(_printable(within := path.relative_to(folder)), path, default_store(home / within), size)
        for path, size in sorted(sizes.items())
    )
    return Cohort(home, tuple(members), problems)


def _join_split_files(sizes: dict[Path, int]) -> None:
    """A FIF's first part opens the others. Only the file can tell: `night-1.fif` may stand alone."""
    folders = {path.parent for path in sizes if _FIF_PART.search(path.name)}
    fifs = {
        os.path.realpath(path): path
        for path in sorted(sizes)
        if path.parent in folders and path.name.lower().endswith((".fif", ".fif.gz"))
    }
    for path in fifs.values():
        for name in _later_parts(path) if path in sizes else ():
            if (part := fifs.get(name)) and part != path:
                sizes[path] += sizes.pop(part, 0)


def _later_parts(path: Path) -> list[str]:
    import mne

    try:
        with warnings.catch_warnings(action="ignore"):
            raw = mne.io.read_raw_fif(path, on_split_missing="ignore", verbose="critical")
    except Exception:  # It stays a member, to be reported when it is opened.
        return []
    return [os.path.realpath(name) for name in raw.filenames[1:]]


def _printable(path: Path) -> str:
    """A name in another encoding than the system's must not keep the table from being written."""
    return path.as_posix().encode(errors="backslashreplace").decode()
