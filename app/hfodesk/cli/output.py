"""Results to standard output; progress and warnings to standard error."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterable, Mapping, Sequence

from hfodesk.cli.cures import all_with_flags, with_flags
from hfodesk.reporting.items import Item, ResultTable, Text


def warn(lines: Iterable[str]) -> None:
    for line in lines:
        print(f"Warning: {with_flags(line)}", file=sys.stderr)


def emit(arguments: Namespace, result: Mapping[str, object], lines: Iterable[str]) -> None:
    print(
        json.dumps(all_with_flags(result), indent=1, allow_nan=False) if arguments.json else "\n".join(lines)
    )


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    """The first column flush left, the others flush right."""
    everything = [headers, *rows]
    widths = [max(map(len, cells)) for cells in zip(*everything, strict=True)]
    return [
        "  ".join([cells[0].ljust(widths[0]), *map(str.rjust, cells[1:], widths[1:])]).rstrip()
        for cells in everything
    ]


def lines_of(items: Iterable[Item]) -> list[str]:
    """A result's sentences and tables; charts are for the window and the report."""
    lines = []
    for item in items:
        if isinstance(item, Text):
            lines += [item.text, ""]
        elif isinstance(item, ResultTable):
            lines += [item.title, *table(item.headers, map(item.texts, range(len(item.rows)))), ""]
    return lines[:-1]


class Progress:
    """A running percentage on a terminal, and a line each quarter in a log."""

    def __init__(self, title: str) -> None:
        self._title = title
        self._live = sys.stderr.isatty()
        self._shown = 0

    def __call__(self, fraction: float) -> None:
        percent = int(fraction * 100) if self._live else int(fraction * 4) * 25
        if percent > self._shown:
            self._shown = percent
            end = "\r" if self._live and percent < 100 else "\n"
            print(f"{self._title}: {percent}%", end=end, file=sys.stderr, flush=True)
