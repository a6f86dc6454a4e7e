"""What `report` and `export` cost beside `detect`, and the memory of stability on 1,000 channels."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from hfodesk import open_study
from hfodesk.marks import Role
from tests.benchmarks.scale import random_layer

ROUNDS = 3
# Linux's own figure, since that of `resource` begins at the parent's size.
WITH_PEAK = """
import sys
from hfodesk.cli.main import main
assert not main(sys.argv[1:])
print(next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1])
"""


def seconds(*words):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "hfodesk", *words], check=True, capture_output=True)
    return time.perf_counter() - start


def one_round(path, folder):
    """Wall times, in a new study."""
    study = (path, "--store", folder / "study")
    return {
        "detect": seconds("detect", *study),
        "report": seconds("report", *study, "-o", folder / "report.html"),
        "export": seconds("export", *study, "island", "-o", folder / "marks.tsv"),
    }


def stability_megabytes(path):
    """Of the whole command, on 10 minutes with 20 HFOs a minute on each channel."""
    # BrainVision, since pyedflib writes no more than 640 signals. The samples are a hole in the file.
    header = [
        "Brain Vision Data Exchange Header File Version 1.0",
        "[Common Infos]\nDataFile=wide.eeg\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED",
        "NumberOfChannels=1000\nSamplingInterval=500\n[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]",
        *(f"Ch{number}=A{number},,1,uV" for number in range(1, 1001)),
    ]
    path.write_text("\n".join(header))
    with path.with_name("wide.eeg").open("wb") as file:
        file.truncate(1000 * 600 * 2000 * 2)
    with open_study(path, montage="referential") as study:
        # A third of these marks are baselines.
        study.store.add(random_layer(study, "run", 300_000, 0, Role.DETECTOR))
    command = [sys.executable, "-c", WITH_PEAK, "stability", path, "run", "--montage", "referential"]
    return int(subprocess.run(command, check=True, capture_output=True).stdout.split()[-1]) / 1024


def main():
    with tempfile.TemporaryDirectory() as name:
        path, rounds = Path(name) / "simulated.edf", []
        seconds("simulate", path, "--channels", "64", "--duration", "600")
        for _ in range(ROUNDS):
            rounds.append(one_round(path, Path(tempfile.mkdtemp(dir=name))))
        for command in rounds[0]:
            wall = median(times[command] for times in rounds)
            ratio = median(times[command] / times["detect"] for times in rounds)
            print(f"{command}: {wall:.1f} s, {ratio:.2f} times detect")
        print(f"Stability on 1,000 channels: {stability_megabytes(Path(name) / 'wide.vhdr'):.0f} MB")


if __name__ == "__main__":
    main()
