"""Files that no export may replace."""

import re
from pathlib import Path

from hfodesk.errors import HfoDeskError

_BIDS_COMPANION = re.compile(r"_(channels|electrodes|scans|i?eeg|coordsystem)\.(tsv|json)$")
_HEADER_BYTES = 1 << 20


def check_target(path: Path, recording: Path | None = None) -> None:
    try:
        is_open = recording is not None and path.is_file() and path.samefile(recording)
        taken = is_open or (path.is_file() and _belongs_to_a_recording(path.resolve()))
    except OSError as error:
        raise HfoDeskError(
            f"Cannot tell what {path} holds: {error.strerror}. Choose another name."
        ) from error
    if taken:
        raise HfoDeskError(
            f"{path.name} is a recording or part of one, and is never written over. Choose another name."
        )


def _belongs_to_a_recording(path: Path) -> bool:
    name = path.name.lower()
    if name.endswith(".vmrk"):
        headers = (each for each in path.parent.iterdir() if each.suffix.lower() == ".vhdr")
        return any(each.stem.lower() == path.stem.lower() or name in _marker_files(each) for each in headers)
    if name.endswith(".edf"):
        header = _start(path)
        count = header[252:256].strip()
        labels = [header[256 + 16 * at :][:16] for at in range(int(count) if count.isdigit() else 0)]
        return any(label.strip() != b"EDF Annotations" for label in labels)
    return bool(_BIDS_COMPANION.search(name))


def _marker_files(header: Path) -> list[str]:
    names = re.findall(rb"(?im)^MarkerFile *=(.*)$", _start(header))
    return [name.decode(code, "replace").strip().lower() for name in names for code in ("utf-8", "cp1252")]


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEADER_BYTES)
