"""Errors and warnings whose text is written for the user."""

from typing import Self


class Advice(str):
    """A message whose cure is to set an option. The window and the command line each say where that is."""

    options: tuple[str, ...]
    # What the option is to be set for, such as a label in a file.
    about: str

    def __new__(cls, text: str, *options: str, about: str = "") -> Self:
        advice = super().__new__(cls, text)
        advice.options, advice.about = options, about
        return advice


def options_of(message: str) -> tuple[str, ...]:
    return message.options if isinstance(message, Advice) else ()


def prefixed(lead: str, message: str) -> str:
    """The message after other words, still with its options."""
    if isinstance(message, Advice):
        return Advice(lead + message, *message.options, about=message.about)
    return lead + message


class HfoDeskError(Exception):
    """Bad input or a refused action. The message, given line by line, names the cause and the cure."""

    def __str__(self) -> str:
        return "\n".join(self.lines)

    @property
    def lines(self) -> tuple[str, ...]:
        return self.args


class Cancelled(Exception):
    """The user stopped a background job."""
