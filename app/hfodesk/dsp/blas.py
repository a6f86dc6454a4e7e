"""Keeps BLAS from setting every core spinning, which would starve the window."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy  # noqa: F401  # the controller finds only libraries that are loaded

# The limit holds for the whole process, so two threads would restore each other's.
_lock = threading.RLock()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """For brief NumPy products: other threads that ask for it wait."""
    with _lock, _controller().limit(limits=1, user_api="blas"):
        yield


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
