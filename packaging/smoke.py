"""Use a built bundle, or an installed `hfodesk`, from an empty folder and with nothing on PATH."""

import json
import os
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path

import mne
import numpy as np
import openpyxl
from PIL import Image
from scipy.io import savemat

from hfodesk.detectors.registry import DETECTOR_NAMES

RECORDING = "simulé 1.edf"
TRAINED = ("svm", "tree")


def require(condition: object, complaint: str) -> None:
    if not condition:
        sys.exit(f"FAILED: {complaint}")


class Program:
    def __init__(self, path: Path, folder: Path) -> None:
        self.path, self.folder = path, folder
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "VIRTUAL_ENV"))}
        self._environment = {**inherited, "PATH": str(folder), "HFODESK_HOME": str(folder / "home")}

    def run(self, *words: str, status: int = 0) -> subprocess.CompletedProcess:
        done = subprocess.run(
            [self.path, *words],
            cwd=self.folder,
            env=self._environment,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=300,
            check=False,
        )
        clean = done.returncode == status and "Traceback" not in done.stderr
        require(clean, f"hfodesk {' '.join(words)} gave status {done.returncode}\n{done.stderr}")
        return done

    def ask(self, *words: str) -> dict:
        return json.loads(self.run(*words, "--json").stdout)


def draws_the_demo(program: Program) -> None:
    program.run("demo", "--screenshot", "demo.png")
    with Image.open(program.folder / "demo.png") as picture:
        require(picture.getcolors(256) is None, "the demo's picture is blank")


def simulates_and_imports(program: Program) -> None:
    program.run("simulate", RECORDING, "--duration", "60", "--channels", "4")
    program.run("import", RECORDING, RECORDING.replace(".edf", "_truth.tsv"), "--layer", "Simulated")


def detects_on_two_processes(program: Program) -> None:
    for jobs in "12":
        program.run("detect", RECORDING, "--jobs", jobs, "--layer", f"on {jobs}", "-o", f"{jobs}.tsv")
    one, two = ((program.folder / f"{jobs}.tsv").read_bytes().splitlines() for jobs in "12")
    require(len(one) > 10 and one == two, "one process and two do not find the same events")


def trains(program: Program) -> None:
    for name in TRAINED:
        found = program.ask("detect", RECORDING, "--detector", name, "--train", "Simulated", "--jobs", "2")
        require(found["marks"], f"{name} found nothing")


def runs_the_other_detectors(program: Program) -> None:
    for name in DETECTOR_NAMES:
        if name not in TRAINED:
            program.run("detect", RECORDING, "--detector", name, "--span", "0:15", "--channels", "A2-A3")


def runs_a_batch(program: Program) -> None:
    (program.folder / "cohort").mkdir()
    for seed in "12":
        program.run("simulate", f"cohort/patient{seed}.edf", "--duration", "20", "--seed", seed)
    program.run("batch", "cohort", "--jobs", "2", "-o", "rates.tsv")
    rates = (program.folder / "rates.tsv").read_text("utf-8")
    require("patient1" in rates and "patient2" in rates, "the table of rates lacks a recording")


def reads_through_mne(program: Program) -> None:
    names, folder = ["LA1", "LA2"], program.folder
    samples = np.random.default_rng(0).normal(0, 30, (2, 4000))
    samples.T.astype("<f4").tofile(folder / "a.eeg")
    (folder / "a.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\nDataFile=a.eeg\n"
        "DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=2\nSamplingInterval=500\n"
        "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\nCh1=LA1,,1,µV\nCh2=LA2,,1,µV\n",
        "utf-8",
    )
    with mne.use_log_level("error"):
        mne.io.RawArray(samples / 1e6, mne.create_info(names, 2000, "seeg")).save(folder / "a_raw.fif")
    eeglab = {"data": samples, "srate": 2000.0, "nbchan": 2, "pnts": 4000, "trials": 1, "xmin": 0.0}
    eeglab |= {"chanlocs": np.rec.fromarrays([names], names=["labels"]), "event": []}
    savemat(folder / "a.set", eeglab, appendmat=False)
    for name in ("a.vhdr", "a_raw.fif", "a.set"):
        require("LA1-LA2" in program.run("info", name, "--json").stdout, f"{name} lacks its channel")


def survives_a_damaged_mat_file(program: Program) -> None:
    path = program.folder / "a.rhfe"
    info = {"m_EvtLims": [[2001, 2101]], "s_Sampling": 2000.0, "str_ChLabel": "A2-A3"}
    savemat(path, {"A": {"st_HFOInfo": info}}, appendmat=False)
    program.run("import", RECORDING, path.name, "--layer", "From MAT")
    # A number of no known type crashes SciPy.
    one_double, unknown = (np.array([code, 8], "<u4").tobytes() for code in (9, 0))
    path.write_bytes(path.read_bytes().replace(one_double, unknown))
    refused = program.run("import", RECORDING, path.name, "--preview", status=1)
    require("damaged" in refused.stderr, "the damaged file was not called damaged")


def exports(program: Program) -> None:
    for name in ("marks.xlsx", "marks.edf"):
        program.run("export", RECORDING, "on 2", "-o", name)
    sheet = openpyxl.load_workbook(program.folder / "marks.xlsx").worksheets[0]
    require(sheet.max_row > 10, "the workbook lacks the marks")


def writes_reports(program: Program) -> None:
    for name, picture in (("report.html", b"<img"), ("report.pdf", b"/Image")):
        program.run("report", RECORDING, "-o", name)
        require(picture in (program.folder / name).read_bytes(), f"{name} has no figures")


# In this order: later checks use the recording and the layers of earlier ones.
CHECKS = (
    draws_the_demo,
    simulates_and_imports,
    detects_on_two_processes,
    writes_reports,
    exports,
    trains,
    runs_a_batch,
    reads_through_mne,
    survives_a_damaged_mat_file,
    runs_the_other_detectors,
)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="such as dist/hfodesk/hfodesk")
    path = parser.parse_args().program.absolute()
    require(path.is_file(), f"there is no program at {path}")
    with tempfile.TemporaryDirectory() as folder:
        for check in CHECKS:
            check(Program(path, Path(folder)))
            print("ok:", check.__name__.replace("_", " "), flush=True)


if __name__ == "__main__":
    main()
