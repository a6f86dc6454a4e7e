"""Results to standard output; progress and warnings to standard error."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterable, Mapping, Sequence

from hfodesk.caveats import Caveat, merged, texts
from hfodesk.cli.cures import all_with_flags, with_flags
from hfodesk.recording.source import listed
from hfodesk.reporting.items import Item, ResultTable, Text


def warn(caveats: Iterable[Caveat]) -> None:
    for caveat in merged(caveats):
        where = listed([name for name in caveat.recordings if name])
        print(f"Warning: {where}{': ' if where else ''}{with_flags(caveat.text)}", file=sys.stderr)


def emit(
    arguments: Namespace,
    result: Mapping[str, object],
    lines: Iterable[str],
    caveats: Iterable[Caveat] | None = None,
) -> None:
    """Prints a command's answer, as JSON or in lines. A result comes with its caveats."""
    if caveats is not None:
        warn(caveats := merged(caveats))
        result = {**caveats_json(caveats), **result}
    print(
        json.dumps(all_with_flags(result), indent=1, allow_nan=False) if arguments.json else "\n".join(lines)
    )


def caveats_json(caveats: Sequence[Caveat]) -> dict[str, object]:
    return {"caveats": [caveat.to_json() for caveat in caveats], "warnings": texts(caveats)}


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
            lines += [item.heading, *table(item.headers, map(item.texts, range(len(item.rows)))), ""]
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
