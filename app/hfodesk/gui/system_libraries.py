"""Finds which of Qt's system libraries a Linux machine lacks, since Qt's own error blames the wrong one.

It imports no Qt, and the start script runs it too.
"""

import ctypes
import importlib.util
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

# Debian's names that do not follow from the library's own.
_DEBIAN = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libz.so.1": "zlib1g",
    "libgssapi_krb5.so.2": "libgssapi-krb5-2",
}


def missing_libraries(platform: str) -> list[str]:
    """For a Qt platform such as xcb or offscreen."""
    found = importlib.util.find_spec("PyQt6")
    if sys.platform != "linux" or found is None or not found.submodule_search_locations:
        return []
    qt = Path(found.submodule_search_locations[0]) / "Qt6"
    needed = [qt / "lib" / "libQt6Widgets.so.6", qt / "plugins" / "platforms" / f"libq{platform}.so"]
    needed = [path for path in needed if path.exists()]
    try:
        for path in needed:
            ctypes.CDLL(str(path))
    except OSError as error:
        listing = str(error)
        if shutil.which("ldd"):
            listing += subprocess.run(["ldd", *needed], capture_output=True, text=True, check=False).stdout
        return sorted(set(re.findall(r"([\w.+-]+\.so[\d.]*)(?: => not found|: cannot open)", listing)))
    return []


def install_command(libraries: Sequence[str]) -> list[str] | None:
    if shutil.which("apt-get"):
        return ["apt-get", "install", "-y", *sorted({_debian_package(name) for name in libraries})]
    for manager in ("dnf", "zypper"):
        if shutil.which(manager):
            return [manager, "install", "-y", *(f"{name}()(64bit)" for name in libraries)]
    return None


def advice(libraries: Sequence[str]) -> str:
    command = install_command(libraries)
    cure = "Install them with your package manager."
    if command:
        cure = "Install them with:\n  sudo " + " ".join(f"'{w}'" if "(" in w else w for w in command)
    return f"The window needs system libraries that are missing: {', '.join(libraries)}. {cure}"


def provide(platform: str) -> None:
    """For the start script: install what is missing if we may, else exit with the advice."""
    missing = missing_libraries(platform)
    command = install_command(missing) if missing else None
    if command and sys.platform == "linux" and os.geteuid() == 0:
        if command[0] == "apt-get":
            subprocess.run(["apt-get", "update", "-qq"], check=False)
        subprocess.run(command, check=False)
        missing = missing_libraries(platform)
    if missing:
        sys.exit(advice(missing))


def _debian_package(library: str) -> str:
    stem, _, version = library.lower().partition(".so.")
    return _DEBIAN.get(library) or f"{stem}{'-' if stem[-1].isdigit() else ''}{version}"
