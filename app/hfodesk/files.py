"""Writing files so that a crash leaves the old content or the new, never a mixture."""

import contextlib
import errno
import os
import secrets
import stat
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import platformdirs

from hfodesk.errors import HfoDeskError

TEMPORARY_SUFFIX = ".tmp"
# The equipment that the header of a simulated EDF names.
SIMULATOR = "simulated"
# Of 260, less what the temporary name adds.
_LONGEST_WINDOWS_PATH = 245


class WriteError(HfoDeskError):
    """A file could not be written; whatever stood at its path is unchanged."""

    def __init__(self, path: Path, cause: OSError) -> None:
        reason = os.strerror(cause.errno) if cause.errno else str(cause)
        super().__init__(f"Cannot write {path}: {reason}. {_cure(path, cause)}")


def _cure(path: Path, cause: OSError) -> str:
    if cause.errno in (errno.ENOSPC, errno.EDQUOT):
        return "Free some space, or choose a folder on another drive."
    # Windows says of an overlong path that it does not exist.
    overlong = sys.platform == "win32" and len(str(path)) > _LONGEST_WINDOWS_PATH
    if cause.errno == errno.ENAMETOOLONG or (overlong and cause.errno == errno.ENOENT):
        return "The path is too long. Choose a shorter name, or a folder nearer the top of the drive."
    if cause.errno in (errno.ENOENT, errno.ENOTDIR):
        return "Its folder is not there. Check the path, and that the drive is connected."
    if cause.errno in (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY):
        return "Close the file if another program has it open, or choose a folder that you may write to."
    return "Check that the drive is connected, or choose another folder."


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, and move it over `path` once it is safely on disk."""
    temporary = path.with_name(f".{path.name}.{secrets.token_hex(4)}{TEMPORARY_SUFFIX}")
    try:
        yield temporary
        with temporary.open("rb+") as written:
            _sync(written.fileno())
        _replace(temporary, path)
        _sync_folder(path.parent)
    except OSError as error:
        raise WriteError(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


@contextlib.contextmanager
def set_aside(path: Path) -> Iterator[None]:
    """Takes a file away, if there is one. It is put back only if the work within fails."""
    hidden = path.with_name(f".{path.name}{TEMPORARY_SUFFIX}")
    try:
        _replace(path, hidden)
    except FileNotFoundError:
        yield
        return
    except OSError as error:
        raise WriteError(path, error) from error
    try:
        yield
    except HfoDeskError:
        _replace(hidden, path)
        raise
    hidden.unlink()


def write_bytes(path: Path, content: bytes | memoryview) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def check_writable(folder: Path) -> None:
    """Before long work whose result would go there."""
    try:
        make_folder(folder)
        # Not tempfile, which on Windows retries for hours in a folder that denies writing.
        trial = folder / f".{secrets.token_hex(4)}{TEMPORARY_SUFFIX}"
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError as error:
        raise WriteError(folder, error) from error


def make_folder(folder: Path) -> None:
    """Open to the same group as the folder about it, so that a colleague's account can save there too."""
    if folder.is_dir():
        return
    if folder.parent != folder:
        make_folder(folder.parent)
    folder.mkdir(exist_ok=True)
    with contextlib.suppress(OSError):
        about = folder.parent.stat().st_mode
        # Everyone may write in a sticky folder such as /tmp, but not in each other's folders there.
        if not about & stat.S_ISVTX:
            folder.chmod(stat.S_IMODE(folder.stat().st_mode) | about & stat.S_IRWXG)


def is_simulated(path: Path) -> bool:
    """Whether this file is a recording that HFO Desk simulated."""
    try:
        with path.open("rb") as file:
            return file.read(168)[88:].split()[-1:] == [SIMULATOR.encode()]
    except OSError:
        return False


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
    return _shipped("resources") / name


def manual_folder() -> Path:
    return _shipped("docs")


def _shipped(folder: str) -> Path:
    package = Path(__file__).parent
    return package / folder if (package / folder).exists() else package.parents[1] / folder


def _replace(source: Path, target: Path) -> None:
    # Windows refuses while another process is reading the target, which takes moments.
    for _ in range(20 if os.name == "nt" else 0):
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(0.02)
    source.replace(target)


def _sync(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":
        import fcntl

        # There, fsync leaves the data in the drive's cache. Network drives refuse this.
        with contextlib.suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


def _sync_folder(folder: Path) -> None:
    # Windows and some network drives cannot sync a folder; the file itself is already synced.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
