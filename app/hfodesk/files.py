"""Writing files so that a crash leaves the old content or the new, never a mixture."""

import contextlib
import os
import secrets
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import platformdirs

from hfodesk.errors import HfoDeskError

TEMPORARY_SUFFIX = ".tmp"


class WriteError(HfoDeskError):
    """A file could not be written; whatever stood at its path is unchanged."""

    def __init__(self, path: Path, cause: OSError) -> None:
        reason = os.strerror(cause.errno) if cause.errno else str(cause)
        super().__init__(
            f"Cannot write {path}: {reason}. Free some space, or choose a folder that you may write to."
        )


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, and move it over `path` once it is safely on disk."""
    temporary = path.with_name(f".{path.name}.{secrets.token_hex(4)}{TEMPORARY_SUFFIX}")
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        _replace(temporary, path)
        _sync_folder(path.parent)
    except OSError as error:
        raise WriteError(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def write_bytes(path: Path, content: bytes | memoryview) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def check_writable(folder: Path) -> None:
    """Before long work whose result would go there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise WriteError(folder, error) from error


def home() -> Path:
    """The folder for this user's preferences, logs and demo."""
    if chosen := os.environ.get("HFODESK_HOME"):
        return Path(chosen)
    # With these variables set, platformdirs would move existing users' files: it does not read
    # LOCALAPPDATA, and it follows XDG_DATA_HOME on macOS too.
    if base := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_DATA_HOME"):
        if sys.platform == "darwin":
            return Path.home() / "Library/Application Support/hfodesk"
        return Path(base) / "hfodesk"
    return platformdirs.user_data_path("hfodesk", appauthor=False)


def resource_path(name: str) -> Path:
    """A file of resources/, which sits inside the installed package and beside it in a checkout."""
    package = Path(__file__).parent
    installed = package / "resources" / name
    return installed if installed.exists() else package.parents[1] / "resources" / name


def _replace(source: Path, target: Path) -> None:
    # Windows refuses while another process is reading the target, which takes moments.
    for _ in range(20 if os.name == "nt" else 0):
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(0.02)
    source.replace(target)


def _sync_folder(folder: Path) -> None:
    # Windows and some network drives cannot sync a folder; the file itself is already synced.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
