"""The report says what was done, and nothing else."""

from contextlib import closing

import pytest

from hfodesk import detect, write_report
from hfodesk.marks.verdicts import Verdict
from hfodesk.reporting.items import Text
from hfodesk.workflows.validation.editor import Validation
from tests.layers import covering, ms, table


@pytest.fixture
def run(study):
    return detect(
        study, "rms", overrides={"threshold_sd": 3}, span=ms(0, 40_000), channels=["A4-A5", "A5-A6"]
    )


def words(report, section):
    return " ".join(item.text for item in report.sections[section] if isinstance(item, Text))


def validate(study, run, reviewer, accepts, most=1000):
    with closing(Validation(study, run, reviewer)) as validation:
        for place in range(min(len(validation.queue), most)):
            validation.judge(Verdict.ACCEPT if accepts(place) else Verdict.REJECT)


def test_one_run_gets_the_methods_of_one_run(study, run, tmp_path):
    report = write_report(study, tmp_path / "r.html")
    methods = words(report, "Methods")
    assert list(report.sections) == ["Rates", "Stability", "Example events", "Methods"]
    for text in (methods, report.lead):
        assert "2 channels" in text
        assert "40 s each within 0 to 40 s" in text
    assert [
        word for word in ("kappa", "riteria", "old standard", "Stability", "70 s") if word in methods
    ] == []
    assert "Staba" in methods
    assert methods.count("threshold_sd") == 2


def test_finished_verdicts_outrank_their_run_and_a_stray_mark(study, run, tmp_path):
    study.store.add(covering(study, "stray", table(("ripple", 0, 50, "A1-A2")), ms(0, 600)))
    validate(study, run, "A", lambda place: place < 3, most=5)
    assert write_report(study, tmp_path / "r.html").layer == "rms"
    validate(study, run, "B", lambda place: place < 3)
    report = write_report(study, tmp_path / "r.html", runs=["rms validated by B"], reviewers=[])
    assert report.layer == write_report(study, tmp_path / "r.html").layer == "rms validated by B"
    assert f"3 accepted, {len(run.marks) - 3} rejected." in words(report, "Methods")
    assert '"rms": rms, 0 to 40 s' in words(report, "Methods")
    assert "validated by A" not in words(report, "Methods")


@pytest.mark.parametrize("reviewers", [None, ["rms validated by A", "rms validated by B"]])
def test_two_validators_get_their_kappa_on_verdicts_and_no_other(study, run, tmp_path, reviewers):
    # Both 2, each alone 1, neither 2.
    validate(study, run, "A", lambda place: place in (0, 1, 2), most=6)
    validate(study, run, "B", lambda place: place in (0, 1, 3), most=6)
    report = write_report(study, tmp_path / "r.html", reviewers)
    assert "0.33" in words(report, "Agreement" if reviewers else "Agreement on verdicts")
    assert "50 ms" not in (tmp_path / "r.html").read_text("utf-8").partition("<h2")[2].split("data:image")[0]
    assert "50 ms" not in words(report, "Methods")
