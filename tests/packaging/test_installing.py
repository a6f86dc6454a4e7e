import os
import runpy
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import PyQt6
import pytest
from PIL import Image

ROOT = Path(__file__).parents[2]
PACKAGING = ROOT / "packaging"
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="concerns Linux desktops")


def run(*command, **environment):
    return subprocess.run(command, env={**os.environ, **environment}, capture_output=True, text=True)


def served_icon(*folders):
    code = "from hfodesk.files import resource_path; print(resource_path('icon.svg'))"
    return Path(run(sys.executable, "-c", code, PYTHONPATH=os.pathsep.join(map(str, folders))).stdout.strip())


@pytest.fixture
def site(tmp_path):
    """What installing puts beside the code: an editable install gets these copies too."""
    build = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["hatch"]["build"]
    for source, target in build["targets"]["wheel"]["force-include"].items():
        shutil.copytree(ROOT / source, tmp_path / target)
    return tmp_path


def test_an_installed_package_finds_its_own_resources(site):
    for name in ("__init__.py", "__init__.pyi", "errors.py", "files.py", "version.py"):
        shutil.copy(ROOT / "app" / "hfodesk" / name, site / "hfodesk")
    assert served_icon(site) == site / "hfodesk" / "resources" / "icon.svg"


def test_an_editable_install_serves_the_checkout_not_the_copy(site):
    assert served_icon(site, ROOT / "app") == ROOT / "resources" / "icon.svg"


@pytest.mark.parametrize("suffix", [".ico", ".icns"])
def test_icons_keep_the_colour_and_the_clear_corners(tmp_path, suffix):
    write_icon = runpy.run_path(str(PACKAGING / "icons.py"))["write_icon"]
    with Image.open(write_icon(ROOT / "resources" / "icon.svg", tmp_path / f"a{suffix}")) as icon:
        pixels = icon.convert("RGBA")
    assert pixels.getpixel((0, 0))[3] == 0
    assert pixels.getpixel((pixels.width // 2, pixels.height // 10)) == (0x12, 0x30, 0x4F, 255)


def test_the_bundle_runs_a_command_without_standard_streams(edf, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as ended:
        patch.setattr(sys, "argv", ["hfodesk", "info", str(edf)])
        patch.setattr(sys, "stdout", None)
        patch.setattr(sys, "stderr", None)
        runpy.run_path(str(PACKAGING / "entry.py"), run_name="__main__")
    assert ended.value.code == 0


def test_building_spares_a_folder_that_is_no_bundle(tmp_path):
    (tmp_path / "hfodesk").mkdir()
    assert "not an earlier bundle" in run(sys.executable, PACKAGING / "build.py", tmp_path).stderr


def install_launcher(share, argument):
    return run("sh", PACKAGING / "linux" / "install-launcher.sh", argument, XDG_DATA_HOME=str(share))


@linux_only
def test_the_launcher_is_installed_and_removed(tmp_path):
    program, share = tmp_path / "my programs é", tmp_path / "share"
    program.touch(0o755)
    install_launcher(share, program)
    lines = (share / "applications" / "hfodesk.desktop").read_text("utf-8").splitlines()
    assert [line for line in lines if line.startswith("Exec")] == [f'Exec="{program}" --no-terminal %f']
    assert (share / "icons/hicolor/scalable/apps/hfodesk.svg").is_file()
    install_launcher(share, "--remove")
    assert not list(share.rglob("hfodesk.*"))


@linux_only
@pytest.mark.parametrize(("name", "message"), [("absent", "Cannot find"), ("100%", "cannot start")])
def test_a_launcher_that_would_not_work_is_refused(tmp_path, name, message):
    (tmp_path / "100%").touch(0o755)
    assert message in install_launcher(tmp_path / "share", tmp_path / name).stderr
    assert not (tmp_path / "share").exists()


@linux_only
def test_a_missing_library_is_named(tmp_path):
    plugin = Path("Qt6/plugins/platforms/libqxcb.so")
    copy = tmp_path / "PyQt6" / plugin
    copy.parent.mkdir(parents=True)
    (tmp_path / "PyQt6" / "__init__.py").touch()
    content = (Path(PyQt6.__path__[0]) / plugin).read_bytes()
    copy.write_bytes(content.replace(b"libxcb-cursor.so.0", b"libxcb-absent.so.0"))
    code = "from hfodesk.gui.system_libraries import missing_libraries; print(*missing_libraries('xcb'))"
    assert "libxcb-absent.so.0" in run(sys.executable, "-c", code, PYTHONPATH=str(tmp_path)).stdout.split()
