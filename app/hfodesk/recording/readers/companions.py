"""The files that lie beside a recording's main file, and the text in them."""

import os
import re
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path, PureWindowsPath

from hfodesk.recording.readers.binary_file import BinaryFile
from hfodesk.recording.source import RecordingError, printable

_LARGEST_HEADER = 1 << 26
CODE_PAGE = "HFODESK_CODE_PAGE"
GUESSED = (
    "Some notes are not UTF-8 and were read as Western European text. If they are garbled, set the "
    f"environment variable {CODE_PAGE} to their code page, such as gbk, shift_jis or cp1251."
)


def beside(path: Path, name: str) -> Path | None:
    """The file of this name in the same folder, in any letter case."""
    with suppress(OSError, ValueError):
        if (path.parent / name).is_file():
            return path.parent / name
        for each in sorted(path.parent.iterdir()):
            if each.name.casefold() == name.casefold() and each.is_file():
                return each
    return None


def note_text(raw: bytes, warnings: list[str], stated: str = "utf-8") -> str:
    """From UTF-8, or the code page that the user names. Not for labels, by which marks find channels."""
    for encoding in (stated, "utf-8", os.environ.get(CODE_PAGE, "utf-8")):
        with suppress(ValueError, LookupError):
            return printable(raw.decode(encoding))
    # A lone accented letter is Western text; other scripts come in runs of such bytes.
    if re.search(rb"[\x80-\xff]{2}|[\x81-\x90]", raw) and GUESSED not in warnings:
        warnings.append(GUESSED)
    return printable(raw.decode("cp1252", "replace"))


def header_bytes(path: Path) -> bytes:
    with closing(BinaryFile(path)) as file:
        if file.size > _LARGEST_HEADER:
            raise RecordingError(
                f"{path.name} is over {_LARGEST_HEADER >> 20} MB, too large for a header. Export it as EDF."
            )
        return file.read(0, file.size)


def samples_file(header: Path, named: str, suffixes: Sequence[str], warnings: list[str]) -> Path:
    """The file that a header names, or else the one that was renamed together with it."""
    stated = PureWindowsPath(named)
    if found := beside(header, named) or beside(header, stated.name):
        return found
    for suffix in (stated.suffix, *suffixes):
        if (found := beside(header, header.stem + suffix)) and found != header:
            warnings.append("The data file that the header names is missing; one of its own name was read.")
            return found
    raise RecordingError(
        f"The samples of {header.name} are missing. Put {printable(stated.name) or 'its data file'} in the "
        "same folder."
    )
