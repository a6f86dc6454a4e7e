from contextlib import closing

import pytest

from hfodesk import HfoDeskError, check_concordance, detect, write_report
from hfodesk.files import WriteError
from hfodesk.marks import Kind
from hfodesk.marks.verdicts import Verdict
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.validation.editor import Validation
from tests.layers import ms, rows_of


@pytest.fixture
def session(reviewed):
    with closing(Session(reviewed, "A")) as opened:
        yield opened


def test_a_blinded_study_gives_no_layer_to_anything(reviewed, tmp_path):
    reviewed.blinded = True
    for attempt in (lambda: reviewed.layer("B"), lambda: write_report(reviewed, tmp_path / "r.html")):
        with pytest.raises(RuntimeError, match="gate"):
            attempt()


def test_asking_records_nothing_and_confirming_records_the_span(session):
    request = session.blinding.request(ms(0, 10_000), "B's marks", ["B"])
    assert "B's marks for 0 to 10 s" in request.question
    assert session.marking.layer.reveals == ()
    request.confirm()
    assert [(each.span, each.what) for each in session.marking.layer.reveals] == [
        (ms(0, 10_000), "B's marks")
    ]
    assert session.blinding.request(ms(0, 5000), "again", ["B"]).question is None
    assert session.blinding.request(ms(0, 11_000), "more", ["B"]).question


def test_a_reveal_gives_only_its_layers_and_only_its_span(session, reviewed):
    revealed = session.blinding.request(ms(0, 10_000), "B", ["B"]).confirm()
    early = [mark for mark in reviewed.layer("B").marks if mark.start < 10_000_000]
    assert rows_of(revealed.layer("b").marks) == rows_of(early)
    assert list(revealed.layer("B").coverage()["A1-A2"]) == [ms(0, 10_000)]
    with pytest.raises(RuntimeError):
        revealed.layer("A")


def test_ones_own_marks_are_no_reveal_and_come_as_they_stand_in_memory(session, reviewed):
    added = session.marking.add("A1-A2", ms(0, 50), Kind.RIPPLE)
    request = session.blinding.request_layer(reviewed.whole, "own", "A")
    assert request.question is None
    assert added in request.confirm().layer("A").marks.ids
    assert session.marking.layer.reveals == ()


def test_a_read_only_window_cannot_reveal(session, reviewed):
    with closing(Session(reviewed, "A")) as second, pytest.raises(HfoDeskError, match="Read-only"):
        second.blinding.request(reviewed.whole, "B", ["B"])


def test_verdicts_have_a_blinding_of_their_own(session, reviewed):
    run = detect(reviewed, "rms", channels=["A5-A6"])
    for name in "AB":
        with closing(Validation(reviewed, run, name)) as validation:
            validation.judge(Verdict.ACCEPT)
    session.blinding.request_run("the run", "rms").confirm()
    request = session.blinding.request(reviewed.whole, "verdicts", ["rms validated by B"])
    assert "Your verdicts there are kept" in request.question
    request.confirm()
    assert [each.what for each in reviewed.layer("rms validated by A").reveals] == ["others' verdicts on rms"]


def test_verdicts_begun_after_seeing_a_colleagues_are_not_blind(session, reviewed):
    run = detect(reviewed, "rms", channels=["A5-A6"])
    with closing(Validation(reviewed, run, "B")) as theirs:
        theirs.judge(Verdict.ACCEPT)
    session.blinding.request(reviewed.whole, "verdicts", ["rms validated by B"]).confirm()
    session.begin_validation(Validation(reviewed, run, "A"))
    session.validation.judge(Verdict.ACCEPT)
    session.end_validation()
    agreement = check_concordance(reviewed, "rms validated by A", "rms validated by B").verdicts
    assert (agreement.blind.total, agreement.after_discussion.total) == (0, 1)


def test_stop_keeps_a_validation_open_until_it_can_be_saved(session, reviewed, monkeypatch):
    def full_disk(path, _):
        raise WriteError(path, OSError(28, "full"))

    session.begin_validation(Validation(reviewed, detect(reviewed, "rms", channels=["A5-A6"]), "A"))
    with monkeypatch.context() as patch:
        patch.setattr("hfodesk.store.folder.write_bytes", full_disk)
        session.validation.judge(Verdict.ACCEPT)
        with pytest.raises(HfoDeskError, match="not saved yet"):
            session.end_validation()
        assert session.validation is not None
    session.end_validation()
    assert len(reviewed.layer("rms validated by A").marks) == 1
