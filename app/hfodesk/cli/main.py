"""The `hfodesk` command."""

import io
import os
import sys
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Sequence
from importlib import import_module

from hfodesk.cli.cures import error_text
from hfodesk.errors import HfoDeskError
from hfodesk.version import __version__

# name: (module, help). A module gives `NAME_options(parser)` and `run_NAME(arguments)`, and is
# loaded only for its own commands, so that each starts quickly.
COMMANDS = {
    "demo": ("window", "open a simulated recording with two simulated reviewers' marks"),
    "info": ("describe", "describe a recording"),
    "layers": ("describe", "list a recording's layers"),
    "study": ("study", "show or set the interval, montage, bad contacts, units and exclusions"),
    "reviewers": ("reviewers", "show, choose, rename or remove a study's reviewers"),
    "import": ("transfer", "store a file of marks as a layer"),
    "export": ("transfer", "write a layer's marks to a file"),
    "agreement": ("concordance", "kappa between reviewers"),
    "gold": ("concordance", "write a gold standard to a file"),
    "detect": ("detect", "run a detector"),
    "batch": ("batch", "run a detector over a folder or a BIDS data set"),
    "rates": ("results", "events a minute by channel, of a recording or a folder"),
    "stability": ("stability", "whether a layer is long enough"),
    "report": ("results", "write the study's report"),
    "simulate": ("simulate", "write a simulated recording and its truth"),
    "refine": ("validation", "reject a layer's false detections"),
    "verdicts": ("validation", "kappa between two validations, or the results of an audit"),
    "score": ("scoring", "score a layer against reviewers"),
    "compare": ("scoring", "compare detectors over their thresholds"),
    "calibrate": ("scoring", "fit a detector's threshold to reviewers, and run it"),
}
_ABOUT = "Review high-frequency oscillations in intracranial EEG. A research tool; it makes no diagnosis."


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    # pythonw and a bundle without a console have no streams.
    sys.stdout, sys.stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if words and words[0] in COMMANDS:
        name = words.pop(0)
        module, summary = COMMANDS[name]
        parser = ArgumentParser(f"hfodesk {name}", description=f"{summary[0].upper()}{summary[1:]}.")
    else:
        name = module = "window"
        listed = "".join(f"\n  {command:<12}{summary}" for command, (_, summary) in COMMANDS.items())
        parser = ArgumentParser(
            "hfodesk",
            description=f"{_ABOUT}\nWithout a command, the window opens.",
            epilog=f"commands (hfodesk COMMAND --help tells more):{listed}",
            formatter_class=RawDescriptionHelpFormatter,
        )
        parser.add_argument("--version", action="version", version=f"HFO Desk {__version__}")
    command = import_module(f"hfodesk.cli.{module}")
    getattr(command, f"{name}_options")(parser)
    arguments = parser.parse_args(words)
    try:
        status = getattr(command, f"run_{name}")(arguments)
        sys.stdout.flush()
    except HfoDeskError as error:
        print(f"hfodesk: {error_text(error)}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; Python must not complain at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        print(
            f"hfodesk: cannot use {error.filename or 'a file'}: {error.strerror or error}. Check the path.",
            file=sys.stderr,
        )
        return 1
    except KeyboardInterrupt:
        print("hfodesk: stopped.", file=sys.stderr)
        return 130
    except Exception as error:
        from hfodesk.workflows.faults import log_fault

        print(f"hfodesk: unexpected {type(error).__name__}: {error}\n{log_fault(error)}", file=sys.stderr)
        return 70
    return int(status or 0)
