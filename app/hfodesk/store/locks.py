"""Locks that the operating system releases when their process dies."""

from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from hfodesk.files import WriteError


def lock_for(path: Path) -> BaseFileLock:
    # Open to all, since reviewers share a study from different accounts.
    return FileLock(path.with_name(f".{path.name}.lock"), thread_local=False, mode=0o666)


def try_to_acquire(lock: BaseFileLock, path: Path, seconds: float = 0) -> bool:
    """False if another holds the lock; WriteError if the folder cannot be written at all."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=seconds)
    except Timeout:
        return False
    except OSError as error:
        raise WriteError(path, error) from error
    return True
