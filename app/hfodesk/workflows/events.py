"""How models tell their views of a change, without Qt."""

from collections.abc import Callable


class Event:
    def __init__(self) -> None:
        self._listeners: list[Callable[[], object]] = []

    def connect(self, listener: Callable[[], object]) -> None:
        self._listeners.append(listener)

    def clear(self) -> None:
        self._listeners = []

    def emit(self) -> None:
        for listener in list(self._listeners):
            listener()
