import subprocess
import sys
from pathlib import Path

import platformdirs
import pytest
from platformdirs import macos, unix, windows

import hfodesk
from hfodesk.files import home

PUBLIC = {
    "HfoDeskError",
    "Span",
    "__version__",
    "check_concordance",
    "detect",
    "export_layer",
    "gold_standards",
    "import_marks",
    "open_recording",
    "open_study",
    "write_report",
}


def test_the_public_names_are_listed_and_load():
    assert set(dir(hfodesk)) == set(hfodesk.__all__) >= PUBLIC
    assert all(getattr(hfodesk, name) for name in hfodesk.__all__)
    assert not hasattr(hfodesk, "absent")


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, hfodesk; dir(hfodesk); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert [name for name in loaded if name.startswith(("hfodesk.", "numpy", "PyQt6"))] == []


@pytest.mark.skipif(sys.platform == "win32", reason="imitates each system with POSIX paths")
@pytest.mark.parametrize(
    ("system", "variables", "folder"),
    [
        ("linux", {}, "/user/.local/share/hfodesk"),
        ("linux", {"XDG_DATA_HOME": ""}, "/user/.local/share/hfodesk"),
        ("linux", {"XDG_DATA_HOME": "/data"}, "/data/hfodesk"),
        ("linux", {"XDG_DATA_HOME": "data"}, "data/hfodesk"),
        ("linux", {"HFODESK_HOME": "/chosen", "XDG_DATA_HOME": "/data"}, "/chosen"),
        ("darwin", {}, "/user/Library/Application Support/hfodesk"),
        ("darwin", {"XDG_DATA_HOME": "/data"}, "/user/Library/Application Support/hfodesk"),
        ("win32", {}, "/user/AppData/Local/hfodesk"),
        ("win32", {"XDG_DATA_HOME": "/data"}, "/user/AppData/Local/hfodesk"),
        ("win32", {"LOCALAPPDATA": "/local"}, "/local/hfodesk"),
    ],
)
def test_preferences_stay_where_earlier_releases_kept_them(monkeypatch, system, variables, folder):
    rules = {"linux": unix.Unix, "darwin": macos.MacOS, "win32": windows.Windows}[system]
    with monkeypatch.context() as patch:
        for name in ("HFODESK_HOME", "XDG_DATA_HOME", "LOCALAPPDATA"):
            patch.delenv(name, raising=False)
        for name, value in {"HOME": "/user", **variables}.items():
            patch.setenv(name, value)
        patch.setattr(sys, "platform", system)
        patch.setattr(platformdirs, "PlatformDirs", rules)
        patch.setattr(windows, "get_win_folder", {"CSIDL_LOCAL_APPDATA": "/user/AppData/Local"}.get)
        found = home()
    assert found == Path(folder)
