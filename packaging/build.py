"""Build the desktop bundle for the system that this runs on. It needs the `bundle` extra."""

import importlib.util
import shutil
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path

HERE = Path(__file__).resolve().parent


def build(output: Path) -> Path:
    with tempfile.TemporaryDirectory() as scratch:
        options = ["--noconfirm", "--log-level", "WARN", "--distpath", output, "--workpath", scratch]
        command = [sys.executable, "-m", "PyInstaller", *options, HERE / "hfodesk.spec"]
        if subprocess.run(command, check=False).returncode:
            sys.exit("PyInstaller could not build the bundle; its messages above say why.")
    folder = output / "hfodesk"
    shutil.copy(HERE / "NOTICE.txt", folder)
    if sys.platform == "linux":
        for path in (*(HERE / "linux").iterdir(), HERE.parent / "resources" / "icon.svg"):
            shutil.copy(path, folder)
    return output / "HFO Desk.app" if sys.platform == "darwin" else folder


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument(
        "output",
        nargs="?",
        type=Path,
        default=HERE.parent / "dist",
        help="its subfolder hfodesk is replaced by the bundle (default: dist)",
    )
    output = parser.parse_args().output.resolve()
    # PyInstaller empties that subfolder, and a checkout or a folder of data may bear the same name.
    folder = output / "hfodesk"
    if folder.exists() and not (folder / "_internal").is_dir():
        sys.exit(f"{folder} exists and is not an earlier bundle. Move it, or choose another folder.")
    if importlib.util.find_spec("PyInstaller") is None:
        sys.exit('PyInstaller is missing. In the checkout, run: python -m pip install -e ".[bundle]"')
    bundle = build(output)
    size = sum(path.lstat().st_size for path in bundle.rglob("*") if not path.is_dir())
    print(f"Built {bundle} ({size / 1e6:.0f} MB).")


if __name__ == "__main__":
    main()
