"""Locks that the operating system releases when their process dies."""

import errno
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from hfodesk.files import WriteError, make_folder

_NO_LOCKS = (errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOLCK, errno.ENOSYS)


def lock_for(path: Path) -> BaseFileLock:
    # Open to all, since reviewers share a study from different accounts.
    return FileLock(path.with_name(f".{path.name}.lock"), thread_local=False, mode=0o666)


def try_to_acquire(lock: BaseFileLock, path: Path, seconds: float = 0) -> bool:
    """False if another holds the lock; WriteError if the folder cannot be written at all.

    True also on a share that has no locks, where only the check of a file's content guards it.
    """
    try:
        make_folder(path.parent)
        lock.acquire(timeout=seconds)
    except Timeout:
        return False
    except NotImplementedError:
        return True
    except OSError as error:
        if error.errno in _NO_LOCKS:
            return True
        raise WriteError(path, error) from error
    return True
