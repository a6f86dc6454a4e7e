"""Other people's readers, made to speak in our warnings and messages."""

import logging
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hfodesk.recording.source import RecordingError, printable

# Python's warning filters belong to the whole process.
_OPENING = threading.Lock()
_OF_NO_CONSEQUENCE = re.compile(
    r"naming convention|coordinate|position|montage|fiducial|head radius|filter|(high|low)pass|PNT file"
    r"|measurement date|'boundary' events|misc|preload|DataPoints",
    re.I,
)
_MOST_WARNINGS = 10


@contextmanager
def opening(path: Path, kind: str, found: list[str]) -> Iterator[None]:
    with _OPENING, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        # MNE logs to standard output, where it would spoil a command's JSON.
        logging.getLogger("mne").addFilter(_silence)
        try:
            yield
        except RecordingError:
            raise
        except Exception as error:
            raise RecordingError(
                f"{path.name} cannot be read as {kind} ({brief(error)}). Check that all of the recording's "
                "files are whole and in one folder under their original names, or export it as EDF."
            ) from error
        finally:
            logging.getLogger("mne").removeFilter(_silence)
    said = dict.fromkeys(brief(each.message) for each in caught if each.category is RuntimeWarning)
    relevant = [text for text in said if not _OF_NO_CONSEQUENCE.search(text)]
    found.extend(f"The {kind} reader notes: {text}." for text in relevant[:_MOST_WARNINGS])


def _silence(_: logging.LogRecord) -> bool:
    return False


def brief(error: Exception | str) -> str:
    return printable(str(error)[:240]).rstrip(".") or type(error).__name__
