"""Where the desktop bundle starts, as do the processes that it spawns."""

import multiprocessing
import os
import sys

if __name__ == "__main__":
    # A windowed program on Windows has no standard streams.
    windowed = sys.stderr is None
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: PTH123, SIM115
    # A spawned process does its work in this call, and ends there.
    multiprocessing.freeze_support()

    from hfodesk.cli.main import COMMANDS, main

    words = sys.argv[1:]
    sys.exit(main([*words, "--no-terminal"] if windowed and not set(words[:1]) & set(COMMANDS) else words))
