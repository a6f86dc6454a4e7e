import numpy as np
import pytest

from hfodesk import detect, open_study
from hfodesk.analysis.widespread import WIDESPREAD
from hfodesk.detectors import get_detector
from hfodesk.marks import Span
from hfodesk.marks.exclusions import Exclusion
from hfodesk.reporting.wording import describe_candidate
from hfodesk.simulate import write_edf
from hfodesk.workflows.study.caveats import layer_caveats

CONTACTS = [f"{shaft}{number}" for shaft in "GHJK" for number in (1, 2, 3)]


@pytest.fixture
def path(tmp_path):
    """A burst in the reference at 10 s, and one along shaft G at 20 s."""
    times = np.arange(30_000) / 1000
    samples = np.random.default_rng(0).normal(0, 3, (len(CONTACTS), len(times)))
    for rows, at in ((slice(None), 10), (slice(3), 20)):
        samples[rows] += 40 * np.exp(-(((times - at) / 0.03) ** 2)) * np.sin(2 * np.pi * 140 * times)
    write_edf(tmp_path / "reference.edf", CONTACTS, 1000, samples)
    return tmp_path / "reference.edf"


def test_a_burst_in_the_reference_is_flagged_wherever_it_counts(path, cli):
    with open_study(path, montage="referential") as study:
        detect(study, "rms")
        run = study.layer("rms")
        flagged = run.marks.take(run.marks.extra(WIDESPREAD) == 4)
        assert sorted(mark.channel for mark in flagged) == CONTACTS
        assert np.abs(flagged.starts - 10e6).max() < 0.1e6
        assert "12 detections at 1 moment when up to 4 electrodes" in str(run.caveats)
        assert run.as_run.version == get_detector("rms").version
        assert "On 4 electrodes at once" in describe_candidate(study.recording, flagged[0])
        spreading = run.marks[run.marks.rows_in(Span.from_seconds(19.9, 20.1))[0]]
        assert "electrodes" not in describe_candidate(study.recording, spreading)
        assert "counts 12 detections" in str(cli("rates", path, "rms", "--json"))
        study.exclude(Exclusion(name, Span.from_seconds(9, 11)) for name in CONTACTS)
        assert "widespread" not in str(layer_caveats(study.layer("rms")))


def test_a_bipolar_montage_cancels_it(path):
    with open_study(path, montage="bipolar") as study:
        run = detect(study, "rms")
    assert WIDESPREAD not in run.marks.extras
    assert "widespread" not in str(run.as_run.notes)
