"""Slow work whose result also changes the session."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

Result = TypeVar("Result")


@dataclass(frozen=True)
class Task(Generic[Result]):
    # On any thread.
    work: Callable[[], Result]
    # Then on the session's thread, before the result is shown.
    conclude: Callable[[Result], None]
