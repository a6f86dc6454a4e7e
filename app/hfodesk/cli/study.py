"""`study`: what a recording's reviewers share."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

from hfodesk.cli.options import (
    add_json,
    add_overwrite,
    add_recording,
    add_selection,
    check_overwrite,
    key_and_value,
    names,
    opened,
    span_of,
)
from hfodesk.cli.output import emit, warn
from hfodesk.marks.exclusions import Exclusion
from hfodesk.workflows.study.study import CUSTOM, Study
from hfodesk.workflows.transfer.setup_file import apply_setup, read_setup, save_setup


def study_options(parser: ArgumentParser) -> None:
    parser.epilog = "Each option that is given is saved; with none, the settings are only shown."
    add_recording(parser)
    add_selection(parser, "unchanged")
    parser.add_argument("--pairs", metavar="A1-A2,B1-B3", type=names, help="a montage of your own, in order")
    parser.add_argument("--bad", metavar="A1,B2", help="all the bad contacts; an empty value for none")
    repeated: dict[str, Any] = {"action": "append", "default": []}
    parser.add_argument("--grid", metavar="ELECTRODE=WIDTH", type=_grid, help="0 for no grid", **repeated)
    parser.add_argument(
        "--unit", metavar="[CONTACT=]UNIT", help="what the numbers are really in: uV, mV, V or nV", **repeated
    )
    for flag, meaning in (("--exclude", "leave out of every layer"), ("--include", "take an exclusion back")):
        parser.add_argument(flag, metavar="[CHANNEL][@START:END]", type=_exclusion, help=meaning, **repeated)
    parser.add_argument("--setup", metavar="FILE", type=Path, help="take up a colleague's set-up first")
    parser.add_argument("--save-setup", metavar="FILE", type=Path, help="write the set-up, as NAME.hfosetup")
    parser.add_argument(
        "--restore", action="store_true", help="replace damaged settings by their last good copy"
    )
    add_overwrite(parser)
    add_json(parser)


def run_study(arguments: Namespace) -> None:
    check_overwrite(arguments, [arguments.save_setup] if arguments.save_setup else [])
    with opened(arguments) as study:
        if arguments.restore:
            study.restore_settings()
        if arguments.setup:
            setup = read_setup(study, arguments.setup)
            print("\n".join(setup.changes) or "The study has this set-up already.", file=sys.stderr)
            apply_setup(study, setup)
        if _changes(arguments, study):
            study.update(lambda: _changes(arguments, study))
        if arguments.exclude or arguments.include:
            study.exclude(arguments.exclude, arguments.include)
        if arguments.save_setup:
            save_setup(study, arguments.save_setup)
        result = {
            "interval": study.interval.seconds,
            "montage": study.montage,
            "channels": study.channels,
            "bad": [contact.name for contact in study.recording.contacts if contact.bad],
            "grids": dict(study.settings.grids),
            "units": dict(study.settings.units),
        }
    lines = [f"{name.capitalize()}: {_shown(value)}" for name, value in result.items()]
    lines[0] = f"Interval: {study.interval}"
    exclusions = study.exclusions
    excluded = [{"channel": channel, "span": span and span.seconds} for channel, span in exclusions]
    lines.append(f"Excluded: {'; '.join(map(str, exclusions)) or 'none'}")
    warn(study.opening_caveats)
    emit(arguments, {**result, "excluded": excluded}, lines)


def _changes(arguments: Namespace, study: Study) -> dict[str, Any]:
    """The settings that the options give."""
    brain = [contact.name for contact in study.recording.contacts if contact.brain]
    units, grids = dict(study.settings.units), {**study.settings.grids, **dict(arguments.grid)}
    for contact, _, unit in (text.rpartition("=") for text in arguments.unit):
        units |= dict.fromkeys([contact] if contact else brain, unit)
    given = {
        "interval": arguments.span,
        "montage": CUSTOM if arguments.pairs else arguments.montage,
        "custom": arguments.pairs,
        "channels": arguments.channels,
        "bad": None
        if arguments.bad is None
        else tuple(filter(None, map(str.strip, arguments.bad.split(",")))),
        "grids": {name: width for name, width in grids.items() if width} if arguments.grid else None,
        "units": units if arguments.unit else None,
    }
    return {name: value for name, value in given.items() if value is not None}


def _shown(value: Any) -> str:
    parts = (
        [value]
        if isinstance(value, str)
        else map("{0[0]}={0[1]}".format, value.items())
        if isinstance(value, dict)
        else value
    )
    return ", ".join(map(str, parts)) or "none"


def _exclusion(text: str) -> Exclusion:
    channel, at, span = text.rpartition("@")
    if not text.strip():
        raise ArgumentTypeError("give CHANNEL, CHANNEL@START:END or @START:END")
    return Exclusion(channel.strip() or None, span_of(span)) if at else Exclusion(text.strip(), None)


def _grid(text: str) -> tuple[str, int]:
    electrode, width = key_and_value(text)
    if not width.isdecimal():
        raise ArgumentTypeError(f"'{width}' is not a whole number of contacts")
    return electrode, int(width)
