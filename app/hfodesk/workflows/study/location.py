"""Where a recording's study is kept."""

import contextlib
import json
import os
from pathlib import Path

from hfodesk.recording import Recording
from hfodesk.store import LayerStore
from hfodesk.store.settings import FILE_NAME

STORE_SUFFIX = ".hfodesk"
_DERIVATIVES = "derivatives"


def default_store(path: Path) -> Path:
    """Beside the recording. In a BIDS data set, a new one goes where the validator allows it."""
    beside = path.with_name(path.name + STORE_SUFFIX)
    whole = beside.absolute()
    root = next((each for each in whole.parents if os.path.isfile(each / "dataset_description.json")), None)  # noqa: PTH113
    if root is None or os.path.isdir(beside) or not whole.relative_to(root).parts[0].startswith("sub-"):  # noqa: PTH112
        return beside
    return root / _DERIVATIVES / "hfodesk" / whole.relative_to(root)


def results_folder(folder: Path) -> Path:
    """Where a cohort's table goes: in its folder, or among the derivatives of a BIDS data set."""
    # The study of a recording in a subject's folder goes to the same place.
    store = default_store(folder / "sub-" / "recording")
    return folder if store.parents[1] == folder else store.parents[1]


def found_store(recording: Recording, folder: Path) -> Path:
    """The study that a recording left behind when it was renamed, if it has none under its new name."""
    with contextlib.suppress(OSError):
        if folder.exists() or folder.name != recording.path.name + STORE_SUFFIX:
            return folder
        for place in dict.fromkeys((folder.parent, recording.path.parent)):
            for other in sorted(place.glob(f"*{STORE_SUFFIX}")):
                # A copy of a recording gets a study of its own.
                if not recording.path.with_name(other.stem).exists() and _is_of(other, recording.fingerprint):
                    return other
    return folder


def _is_of(folder: Path, fingerprint: str) -> bool:
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        return bool(json.loads((folder / FILE_NAME).read_text("utf-8-sig"))["fingerprint"] == fingerprint)
    return bool(LayerStore(folder, fingerprint).listing().layers)
