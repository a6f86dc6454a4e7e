"""The flag for each option that a message may name."""

from typing import Any

from hfodesk.errors import Advice, HfoDeskError
from hfodesk.files import WriteError

# The others are spelt as the option is.
_FLAGS = {
    "unit": "--unit samples, ms, us or s",
    "first_sample": "--first-sample 1",
    "kinds": "--map {}=KIND",
    "contact_unit": "hfodesk study --unit",
    "restore": "hfodesk study REC --restore",
}


def with_flags(message: str) -> str:
    if not isinstance(message, Advice):
        return message
    flags = [
        _FLAGS.get(each, f"--{each.replace('_', '-')}").format(message.about) for each in message.options
    ]
    sentence = message.removesuffix(".")
    return f"{sentence} ({', '.join(flags)}){message[len(sentence) :]}"


def all_with_flags(result: Any) -> Any:
    """A result for JSON, with the flags in each of its messages."""
    if isinstance(result, dict):
        return {key: all_with_flags(value) for key, value in result.items()}
    if isinstance(result, list | tuple):
        return list(map(all_with_flags, result))
    return with_flags(result) if isinstance(result, Advice) else result


def error_text(error: HfoDeskError) -> str:
    cure = " For a study, name one with --store." if isinstance(error, WriteError) else ""
    return "\n".join(map(with_flags, error.lines)) + cure
