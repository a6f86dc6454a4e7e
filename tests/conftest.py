import json
import os
import shutil
from pathlib import Path

import pytest

from hfodesk import import_marks, open_study
from hfodesk.cli.main import main
from hfodesk.simulate import Scenario, simulate, simulated_reviewer, write_edf
from tests.layers import CHANNELS, covering

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(scope="session")
def data():
    """The folder of real and planted recordings, which is not part of the project."""
    folder = os.environ.get("HFODESK_TEST_DATA")
    if not folder:
        pytest.skip("HFODESK_TEST_DATA does not name a folder of test recordings")
    return Path(folder)


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    """No test touches the user's preferences."""
    monkeypatch.setenv("HFODESK_HOME", str(tmp_path / "home"))


@pytest.fixture(scope="session")
def simulation():
    return simulate(Scenario(channels=CHANNELS, duration=70, seed=3))


@pytest.fixture(scope="session")
def simulated_edf(simulation, tmp_path_factory):
    path = tmp_path_factory.mktemp("recording") / "simulated.edf"
    write_edf(path, simulation.channels, simulation.rate, simulation.samples)
    return path


@pytest.fixture
def edf(simulated_edf, tmp_path):
    """A simulated recording of 12 channels and 70 s, in a folder of this test's own."""
    return Path(shutil.copy(simulated_edf, tmp_path))


@pytest.fixture
def study(edf):
    with open_study(edf) as opened:
        yield opened


@pytest.fixture
def reviewed(study, simulation):
    """The study with two simulated reviewers, A and B, who covered all of it."""
    for seed, name in enumerate("AB"):
        study.store.add(covering(study, name, simulated_reviewer(simulation.truth, seed)))
    return study


@pytest.fixture
def planted(data, tmp_path):
    """planted.edf with its two simulated reviewers, A and B, and its detections, D."""
    with open_study(data / "planted" / "planted.edf", tmp_path / "store") as opened:
        for name, file in (("A", "reviewer_a"), ("B", "reviewer_b"), ("D", "detections")):
            import_marks(opened, data / "planted" / f"{file}.tsv", name, opened.first_minute)
        yield opened


@pytest.fixture
def expected(data):
    return json.loads((data / "planted" / "expected.json").read_text())


@pytest.fixture
def cli(capsys):
    """Runs a command, and gives its JSON, or its text; with `fails`, its one message."""

    def run(*words, fails=False):
        status = main([str(word) for word in words])
        printed = capsys.readouterr()
        assert status == fails, printed.err
        return printed.err if fails else json.loads(printed.out) if "--json" in words else printed.out

    return run
