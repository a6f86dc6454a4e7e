"""The log of unexpected errors. It holds places in our code and nothing of the user's."""

import datetime
import platform
import traceback
from pathlib import Path

from hfodesk.files import home
from hfodesk.version import __version__

_LARGEST_BYTES = 1 << 20


def describe(error: BaseException) -> str:
    """Without its message, arguments or folders, any of which could name a patient."""
    lines, seen = [], set()
    cause: BaseException | None = error
    while cause is not None and id(cause) not in seen:
        seen.add(id(cause))
        lines.append(type(cause).__qualname__)
        for frame in traceback.extract_tb(cause.__traceback__):
            parts = Path(frame.filename).parts
            first = len(parts) - parts[::-1].index("hfodesk") - 1 if "hfodesk" in parts else len(parts) - 1
            lines.append(f"  {'/'.join(parts[first:])}:{frame.lineno} in {frame.name}")
        cause = cause.__cause__ or cause.__context__
    return "\n".join(lines)


def log_fault(error: BaseException) -> str:
    """Append to the log, and give a sentence that says where it is."""
    path = home() / "errors.log"
    stamp = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    heading = f"{stamp} HFO Desk {__version__}, Python {platform.python_version()}, {platform.system()}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open(
            "w" if path.exists() and path.stat().st_size > _LARGEST_BYTES else "a", encoding="utf-8"
        ) as log:
            log.write(f"{heading}\n{describe(error)}\n\n")
    except OSError:
        return "No log could be written."
    return f"Please send the log, which holds no patient data, to the maintainers: {path}"
