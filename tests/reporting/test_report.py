"""The report says what was done, and nothing else."""

import shlex
from contextlib import closing

import pytest

from hfodesk import detect, write_report
from hfodesk.cli.main import main
from hfodesk.marks.verdicts import Verdict
from hfodesk.reporting.items import RateMap, ResultTable, Text
from hfodesk.reporting.report import commands
from hfodesk.store import Site
from hfodesk.workflows.validation.editor import Validation
from hfodesk.workflows.validation.miss_check import MissCheck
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
    # Its marks have no band, so nothing is split by type.
    assert "Weiss SA" not in words(report, "References")
    assert list(report.sections) == [
        *("Summary", "Rates", "Example events", "Methods", "Appendix", "References", "Repeating the runs")
    ]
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


def test_the_first_page_answers_and_the_label_stays_text(study, run, tmp_path):
    validate(study, run, "A", lambda place: place < 3)
    report = write_report(study, tmp_path / "r.html", label="<b>Case 7</b>")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "<h1>&lt;b&gt;Case 7" in page
    assert study.recording.path.name not in page
    assert f'verdicts of A on "rms": 3 accepted, {len(run.marks) - 3}' in words(report, "Summary")
    assert [type(item) for item in report.sections["Summary"][:3]] == [Text, RateMap, ResultTable]
    assert "Not reviewed, not analysed or excluded, so without a rate: A1-A2" in words(report, "Rates")
    assert "Staba RJ" in words(report, "References")
    assert "Zhou Y" not in words(report, "References")


@pytest.mark.parametrize("refine", [False, True])
def test_the_command_repeats_the_run(study, tmp_path, refine):
    own = {"span": ms(1500, 40_000), "channels": ["A4-A5"], "refine": refine}
    first = detect(study, "rms", overrides={"threshold_sd": 3.1}, **own)
    command = write_report(study, tmp_path / "r.html").sections["Repeating the runs"][-1].text
    given = [str(study.recording.path) if word == "RECORDING" else word for word in shlex.split(command)[1:]]
    assert main([*given, "--store", str(study.folder), "--layer", "again"]) == 0
    again = study.layer("again")
    assert again.as_run.parameters == first.as_run.parameters
    assert again.marks.starts.tolist() == first.marks.starts.tolist() != []


def test_letters_that_the_pdf_lacks_get_a_warning(study, run, tmp_path):
    assert "lacks some letters" in write_report(study, tmp_path / "r.pdf", label="王").warnings[0]
    assert write_report(study, tmp_path / "r.html", label="王").warnings == ()


def test_a_cohorts_report_names_no_file(study, tmp_path):
    folder = tmp_path / "ward"
    folder.mkdir()
    (folder / "Smith.edf").write_bytes(study.recording.path.read_bytes())
    main(["detect", str(folder / "Smith.edf"), "--detector", "rms", "--span", "0:20"])
    assert main(["report", str(folder), "--layer", "rms", "-o", str(tmp_path / "c.html")]) == 0
    page = (tmp_path / "c.html").read_text("utf-8")
    assert "Smith" not in page
    for part in ("The busiest channel of each", "Staba RJ", "hfodesk detect RECORDING"):
        assert part in page


def test_a_check_for_misses_is_reported(study, run, tmp_path):
    with closing(MissCheck(study, run, "A")) as check:
        check.go_on()
    report = write_report(study, tmp_path / "r.html")
    assert 'No sensitivity of "rms" yet: A marked' in words(report, "What the detector missed")
    assert "A sensitivity takes at least 10 HFOs" in words(report, "Summary")


def test_an_auc_comes_with_the_source_of_its_interval(reviewed, tmp_path):
    assert "Newcombe" not in words(write_report(reviewed, tmp_path / "a.html", ["A"]), "Methods")
    reviewed.set_sites({name: Site(soz=place < 4) for place, name in enumerate(reviewed.channels)})
    report = write_report(reviewed, tmp_path / "b.html", ["A"])
    assert "Newcombe (2006)" in words(report, "Methods")
    assert "Newcombe RG" in words(report, "References")


def test_a_cohorts_aucs_come_with_their_methods(reviewed, tmp_path):
    reviewed.set_sites({name: Site(soz=place < 4) for place, name in enumerate(reviewed.channels)})
    folder = str(reviewed.recording.path.parent)
    assert main(["report", folder, "--layer", "A", "-o", str(tmp_path / "c.html")]) == 0
    page = (tmp_path / "c.html").read_text("utf-8")
    assert ("Newcombe RG" in page, "Weiss SA" in page, "share resected is" in page) == (True, True, False)


@pytest.mark.parametrize("count", [4, 5])
def test_a_score_says_what_it_rests_on_and_needs_five_events(study, run, tmp_path, cli, count):
    marks = table(*(("ripple", 1000 * at, 1000 * at + 60, "A4-A5") for at in range(count)))
    study.store.add(covering(study, "A", marks, ms(0, 6000)))
    report = write_report(study, tmp_path / "r.html", ["A"])
    said = words(report, "Detector scores")
    assert f"{count} PosAnd events, 0 baselines" in said
    assert "in up to 6 s on 2 channels" in said
    assert (
        "a report leaves these scores out"
        in str(cli("score", study.recording.path, "rms", "--against", "A", "--json"))
    ) == (count < 5)
    assert ("is not scored" in said, "scores follow" in words(report, "Methods").lower()) == (
        count < 5,
        count > 4,
    )


def test_the_default_detector_is_described_since_no_paper_does(study, tmp_path):
    detect(study, span=ms(0, 20_000), channels=["A4-A5"], jobs=1)
    methods = words(write_report(study, tmp_path / "r.html"), "Methods")
    for part in ("criteria on", "version 2", "matching pursuit", "some detections measure under four"):
        assert part in methods


@pytest.mark.parametrize("name", ["A{}-A{}", "L'{}-L'{}", "a{} a{}"])
def test_a_long_command_is_broken_into_lines_that_a_shell_joins(name):
    channels = ",".join(name.format(at, at + 1) for at in range(40))
    command = f"hfodesk detect RECORDING --channels={commands._quoted(channels)} --refine"
    lines = commands.continued(command, 50).split("\n")
    assert max(map(len, lines)) <= 51
    assert all(line.endswith("\\") for line in lines[:-1])
    joined = "".join(line.removesuffix("\\") for line in lines)
    assert shlex.split(joined)[-2:] == [f"--channels={channels}", "--refine"]
