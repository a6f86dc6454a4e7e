"""The window, and `demo`."""

import os
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from hfodesk.cli.options import add_json, add_recording
from hfodesk.errors import HfoDeskError
from hfodesk.gui.system_libraries import advice, missing_libraries
from hfodesk.workflows.study.study import open_study

_UNSEEN = ("offscreen", "minimal")


def window_options(parser: ArgumentParser) -> None:
    add_recording(parser, optional=True)
    parser.add_argument("--reviewer", metavar="NAME", help="mark as this reviewer, without being asked")
    parser.add_argument(
        "--no-terminal", action="store_true", help="for launchers: say in the window if REC cannot be opened"
    )


def run_window(arguments: Namespace) -> int:
    path = arguments.recording
    if path and not (path.suffix or path.exists() or arguments.no_terminal):
        raise HfoDeskError(f"'{path}' is neither a command nor a recording. See hfodesk --help.")
    platform = _platform()
    if platform is None:
        raise HfoDeskError("There is no display for the window. Run it on a desktop, or see hfodesk --help.")
    _check_libraries(platform)
    from hfodesk.gui.launch import remembered_store, run

    if path and arguments.no_terminal:
        return run(lambda window: window.opener.open(path))
    store = arguments.store or (remembered_store(path) if path else None)
    study = open_study(path, store, arguments.montage) if path else None
    return run(lambda window: window.show_study(study, arguments.reviewer) if study else None)


def demo_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--screenshot",
        metavar="FILE",
        type=Path,
        help="print the kappa table and save a picture instead of opening the window, "
        "as happens with no display (default: hfodesk-demo.png)",
    )
    add_json(parser)


def run_demo(arguments: Namespace) -> int:
    platform = _platform()
    if platform is None or platform in _UNSEEN or arguments.screenshot or arguments.json:
        _demo_without_display(arguments)
        return 0
    _check_libraries(platform)
    from hfodesk.gui.launch import run

    return run(lambda window: window.commands["demo"].trigger())


def _demo_without_display(arguments: Namespace) -> None:
    from hfodesk.cli.concordance import print_concordance
    from hfodesk.workflows.concordance.check import check_group
    from hfodesk.workflows.simulation.demo import DEMO_REVIEWERS, make_demo

    picture = arguments.screenshot or Path("hfodesk-demo.png")
    with tempfile.TemporaryDirectory() as folder, open_study(make_demo(Path(folder))) as study:
        first, second = map(study.layer, DEMO_REVIEWERS)
        print_concordance(arguments, check_group(study, [first, second]))
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        _check_libraries("offscreen")
        from hfodesk.gui.launch import screenshot_concordance

        screenshot_concordance(study, first.name, picture)
    print(f"Saved a screenshot as {picture}.", file=sys.stderr)


def _platform() -> str | None:
    """The Qt platform that would be used, or None where there is no display."""
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return chosen.split(":")[0]
    if sys.platform != "linux":
        return sys.platform
    return "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb" if os.environ.get("DISPLAY") else None


def _check_libraries(platform: str) -> None:
    if missing := missing_libraries(platform):
        raise HfoDeskError(advice(missing))
