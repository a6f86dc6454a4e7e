# The desktop bundle's recipe for Linux, Windows and macOS. Run it with build.py.
# Only the Linux part has been tested.

import re
import runpy
import sys
import tomllib
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

HERE = Path(SPECPATH)
ROOT = HERE.parent
SOURCE = ROOT / "app"
VERSION = runpy.run_path(str(SOURCE / "hfodesk" / "version.py"))["__version__"]
REQUIRED = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]

# Optional to us or to our libraries; without this list, whatever is installed would be swept in.
LEFT_OUT = """
    dask distributed tornado fsspec dill yaml psutil pandas skimage imageio tifffile networkx
    mne_qt_browser qtpy qdarkstyle darkdetect edfio eeglabio pypdf rich pygments OpenGL
    pytest _pytest hypothesis mypy setuptools pkg_resources pip IPython tkinter PyQt5 PySide2 PySide6
""".split()
UNUSED_MNE = re.compile(r"\.tests\b|^mne\.(commands|conftest|gui|report|decoding|datasets|export)\b")
# The GTK theme would bring all of GTK; the others are for PDF pictures, devices without a desktop, and
# languages that the window does not speak.
UNUSED_QT = re.compile(r"qgtk3|qpdf|Qt6/translations|egldeviceintegrations|plugins/generic|q(eglfs|vnc|linuxfb)")


def own_modules():
    """All of them, since commands, detectors and the public names are imported by name."""
    for path in (SOURCE / "hfodesk").rglob("*.py"):
        if path.stem != "__main__":
            yield ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__")


def without_unused_qt(analysis):
    """Drop the plugins, and then the libraries that nothing else needs."""
    from PyInstaller.depend.bindepend import get_imports

    unused = [entry for entry in analysis.binaries if UNUSED_QT.search(Path(entry[0]).as_posix())]
    gone = {entry[0] for entry in unused}
    if sys.platform == "linux":
        needs = {
            name: {Path(library).name for library, _ in get_imports(source)}
            for name, source, kind in analysis.binaries
            if kind != "SYMLINK"
        }
        theirs = set().union(*(needs[name] for name in gone))
        kept = (libraries for name, libraries in needs.items() if name not in gone and Path(name).name not in theirs)
        theirs -= set().union(*kept)
        gone |= {entry[0] for entry in analysis.binaries + analysis.datas if Path(entry[0]).name in theirs}
    return [
        entry
        for entry in analysis.binaries + analysis.datas
        if entry[0] not in gone and not UNUSED_QT.search(Path(entry[0]).as_posix())
    ]


def icon(suffix):
    write_icon = runpy.run_path(str(HERE / "icons.py"))["write_icon"]
    return str(write_icon(ROOT / "resources" / "icon.svg", Path(workpath) / f"hfodesk{suffix}"))


datas = [(str(ROOT / "resources"), "hfodesk/resources"), (str(ROOT / "docs"), "hfodesk/docs")]
# The lazy loader reads our .pyi file and MNE's to learn what to import.
datas += [(str(SOURCE / "hfodesk" / "__init__.pyi"), "hfodesk")]
datas += collect_data_files("mne", excludes=["data/fsaverage", "data/helmets", "icons", "report", "**/tests"])
# Only the outlines of the glass brain are read; nilearn itself is never imported.
datas += collect_data_files("nilearn", includes=["plotting/glass_brain_files/*.json"])
# The libraries' licences, and the versions that MNE looks up.
for requirement in REQUIRED:
    datas += copy_metadata(re.match(r"[\w.-]+", requirement)[0], recursive=True)

analysis = Analysis(
    [str(HERE / "entry.py")],
    pathex=[str(SOURCE)],
    datas=sorted(set(datas)),
    hiddenimports=[
        *own_modules(),
        *collect_submodules("mne", filter=lambda name: not UNUSED_MNE.search(name)),
        *collect_submodules("reportlab.pdfbase"),
        "pymatreader",
    ],
    hooksconfig={"matplotlib": {"backends": ["Agg", "SVG", "PDF"]}},
    excludes=LEFT_OUT,
)
archive = PYZ(analysis.pure)


def program(name, **options):
    return EXE(archive, analysis.scripts, exclude_binaries=True, name=name, upx=False, **options)


if sys.platform == "win32":
    ico = icon(".ico")
    programs = [program("HFO Desk", console=False, icon=ico), program("hfodesk", console=True, icon=ico)]
elif sys.platform == "darwin":
    # A file dropped on the application arrives as an argument.
    programs = [program("hfodesk", console=False, argv_emulation=True)]
else:
    programs = [program("hfodesk")]

folder = COLLECT(*programs, without_unused_qt(analysis), name="hfodesk", upx=False)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="HFO Desk.app",
        icon=icon(".icns"),
        bundle_identifier="hfodesk",
        version=VERSION,
        info_plist={"NSHighResolutionCapable": True, "NSPrincipalClass": "NSApplication"},
    )
