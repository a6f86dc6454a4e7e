"""Reporting how far slow work has come."""

from collections.abc import Callable

Progress = Callable[[float], None]


def portion(progress: Progress | None, done: int, count: int) -> Progress:
    """Progress within one of so many equal steps."""

    def report(fraction: float) -> None:
        if progress:
            progress((done + fraction) / count)

    return report
