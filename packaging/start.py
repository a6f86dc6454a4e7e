"""From a fresh checkout: make .venv, install HFO Desk in it, and start it.

python packaging/start.py demo    the demo; any other arguments go to `hfodesk` too
python packaging/start.py test    the linters and the tests
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / "python"
CHECKS = (
    ["ruff", "check", "."],
    ["ruff", "format", "--check", "."],
    ["mypy"],
    ["lint-imports"],
    ["pytest", "-q", "-n", "auto", "--maxprocesses", "4"],
)


def run(command: list, cwd: Path | None = ROOT) -> None:
    status = subprocess.run(command, cwd=cwd, check=False).returncode
    if status:
        sys.exit(status)


def install(target: str) -> None:
    if not shutil.which("pip", path=SCRIPTS):
        print("Making .venv", flush=True)
        if subprocess.run([sys.executable, "-m", "venv", VENV], check=False).returncode:
            sys.exit(
                "Python could not make .venv. On Debian or Ubuntu, run: sudo apt-get install python3-venv"
            )
    recipe = (ROOT / "pyproject.toml").read_bytes() + f"{ROOT}{target}".encode()
    stamp = VENV / f"installed-{hashlib.sha256(recipe).hexdigest()[:12]}"
    if not stamp.exists():
        print("Installing HFO Desk; this takes a minute or two, once.", flush=True)
        command = [PYTHON, "-m", "pip", "install", "--quiet", "--editable", target]
        if subprocess.run(command, cwd=ROOT, check=False).returncode:
            sys.exit(
                "The installation failed. Check the connection. With Python 3.13 or later, pyedflib may "
                "need a C compiler: install Python 3.12, delete the folder .venv, and run this with that."
            )
        stamp.touch()


def provide_system_libraries(platform: str) -> None:
    """Install what Qt lacks when run as root; else name the command that does."""
    run([PYTHON, "-c", f"from hfodesk.gui.system_libraries import provide; provide({platform!r})"])


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"HFO Desk needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    testing = arguments[:1] == ["test"]
    install(".[test,lint]" if testing else ".")
    provide_system_libraries("xcb" if os.environ.get("DISPLAY") and not testing else "offscreen")
    if not testing:
        run([PYTHON, "-m", "hfodesk", *arguments], cwd=None)
        return
    for tool, *options in CHECKS:
        print(tool, *options, flush=True)
        run([SCRIPTS / tool, *options])


if __name__ == "__main__":
    main(sys.argv[1:])
