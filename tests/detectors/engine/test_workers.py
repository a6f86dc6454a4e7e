import multiprocessing
import os
import threading

import numpy as np
import pytest

from hfodesk.detectors import run_detector
from hfodesk.detectors.energy.rms import RmsDetector
from hfodesk.detectors.findings import Events, Findings
from hfodesk.errors import Cancelled, HfoDeskError
from hfodesk.recording import open_recording
from hfodesk.simulate import write_edf
from tests.detectors.signals import EVERYTHING, RMS, Signals, detect, noise, seconds


@pytest.fixture(autouse=True)
def no_process_is_left():
    before = set(multiprocessing.active_children())
    yield
    assert set(multiprocessing.active_children()) <= before


class Dying(RmsDetector):
    def measure(self, *_):
        os._exit(9)


class Stuck(RmsDetector):
    def measure(self, *_):
        threading.Event().wait(60)


class Reporting(RmsDetector):
    def decide(self, *_):
        threads = np.array([float(os.environ["OPENBLAS_NUM_THREADS"])])
        return Findings([Events(np.array([0]), np.array([9]), extras={"threads": threads})])


def in_a_worker(detector, **options):
    return detect(Signals(A=(1000, noise(1000, 2))), detector=detector, options={"jobs": 2, **options})


def test_workers_give_the_same_marks_and_name_a_file_that_has_gone(tmp_path):
    path = tmp_path / "two.edf"
    write_edf(path, ["A1", "A2"], 2000, [noise(2000, 30, [3, 19.98]), noise(2000, 30, [12], seed=1)])
    with open_recording(path) as recording:
        arguments = (recording, RMS, {"epoch_s": 10}, ["A1", "A2", "A1-A2"], EVERYTHING)
        alone, shared = (run_detector(*arguments, jobs=jobs) for jobs in (1, 2))
    assert len(alone.marks) == 6
    np.testing.assert_array_equal(seconds(shared), seconds(alone))
    assert [(m.id, m.channel, m.extras) for m in shared.marks] == [
        (m.id, m.channel, m.extras) for m in alone.marks
    ]
    assert shared.coverage == alone.coverage

    path.unlink()
    with pytest.raises(HfoDeskError, match="cannot be found"):
        run_detector(*arguments, jobs=2)


def test_a_dead_worker_is_a_clear_error():
    with pytest.raises(HfoDeskError, match=r"exit code 9.*fewer jobs"):
        in_a_worker(Dying())


def test_cancel_ends_a_worker_that_never_answers():
    cancel = threading.Event()
    threading.Timer(0.7, cancel.set).start()
    with pytest.raises(Cancelled):
        in_a_worker(Stuck(), cancel=cancel)


def test_blas_is_limited_in_workers_only(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "7")
    assert in_a_worker(Reporting()).marks[0].extras == {"threads": 1}
    assert os.environ["OPENBLAS_NUM_THREADS"] == "7"
