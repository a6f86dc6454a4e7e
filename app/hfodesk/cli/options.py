"""Options that several commands share."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable
from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Span
from hfodesk.recording import MONTAGES
from hfodesk.workflows.study.study import Study, open_study
from hfodesk.workflows.study.times import parse_time


def add_recording(parser: ArgumentParser, optional: bool = False) -> None:
    parser.add_argument(
        "recording", metavar="REC", type=Path, nargs="?" if optional else None, help="the recording"
    )
    parser.add_argument("--store", metavar="DIR", type=Path, help="the study's folder (default: REC.hfodesk)")
    parser.add_argument("--montage", choices=MONTAGES, help="default: the study's, at first auto")


def add_selection(parser: ArgumentParser, span_default: str = "the study's interval") -> None:
    parser.add_argument("--channels", metavar="A,B", type=names, help="only these channels")
    parser.add_argument(
        "--span", metavar="START:END", type=span_of, help=f"in seconds (default: {span_default})"
    )


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, with null for undefined")


def add_jobs(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--jobs", metavar="N", type=int, help="processes (default: all cores, where that pays)"
    )


def add_output(parser: ArgumentParser, what: str, required: bool = True) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, required=required, help=what)
    add_overwrite(parser)


def add_overwrite(parser: ArgumentParser) -> None:
    parser.add_argument("--overwrite", action="store_true", help="replace existing files without asking")


def names(text: str) -> list[str]:
    listed = [name.strip() for name in text.split(",") if name.strip()]
    if not listed:
        raise ArgumentTypeError("give one name, or several with commas between")
    return listed


def key_and_value(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"'{text}' is not KEY=VALUE")
    return key.strip(), value.strip()


def opened(arguments: Namespace) -> Study:
    return open_study(arguments.recording, arguments.store, arguments.montage)


def check_overwrite(arguments: Namespace, paths: Iterable[Path]) -> None:
    targets = list(paths)
    if absent := [path.parent for path in targets if not path.parent.is_dir()]:
        raise HfoDeskError(f"There is no folder {absent[0]}. Make it first, or write somewhere else.")
    existing = " and ".join(str(path) for path in targets if path.exists())
    if not existing or arguments.overwrite:
        return
    if sys.stdin and sys.stdin.isatty():
        print(f"Replace {existing}? [y/N] ", end="", file=sys.stderr, flush=True)
        if sys.stdin.readline().strip().lower() in ("y", "yes"):
            return
    raise HfoDeskError(
        f"Nothing was written, since that would replace {existing}. Add --overwrite to allow it."
    )


def span_of(text: str) -> Span:
    try:
        start, stop = map(parse_time, text.split(":"))
    except (ValueError, HfoDeskError):
        raise ArgumentTypeError(f"'{text}' is not START:END in seconds, such as 0:60") from None
    if stop <= start:
        raise ArgumentTypeError(f"'{text}' must end after it starts")
    return Span(start, stop)


def add_layer(parser: ArgumentParser) -> None:
    add_recording(parser)
    parser.add_argument("layer", metavar="LAYER")
    add_selection(parser)
    add_json(parser)
