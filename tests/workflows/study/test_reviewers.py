from contextlib import closing
from dataclasses import replace

import pytest

from hfodesk import HfoDeskError, check_concordance, detect, import_marks, write_report
from hfodesk.marks.verdicts import Verdict
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.study.names import lookalikes
from hfodesk.workflows.study.reviewers import remove_reviewer, rename_reviewer, usual_reviewers
from hfodesk.workflows.validation.editor import Validation
from tests.layers import covering, ms, rows_of, table

ONE_MARK = table(("ripple", 0, 50, "A1-A2"))


@pytest.mark.parametrize(
    "typed", ["Ana Berg", "anna  berg.", "Änna Berg", "Berg Anna", "Anna", "AB", "Anna Breg"]
)
def test_a_slip_is_noticed(typed):
    assert lookalikes(typed, ["Anna Berg", "Jo"]) == ["Anna Berg"]


@pytest.mark.parametrize(("typed", "known"), [("anna", "Anna"), ("B", "A"), ("JK", "JL"), ("Omar", "Anna")])
def test_the_same_name_or_another_is_not(typed, known):
    assert lookalikes(typed, [known]) == []


def test_a_stray_layer_is_no_reviewer_and_the_report_says_so(reviewed, tmp_path):
    reviewed.store.add(covering(reviewed, "visitor", ONE_MARK, ms(0, 600)))
    reviewed.store.add(covering(reviewed, "A.", ONE_MARK))
    report = write_report(reviewed, tmp_path / "r.html")
    assert report.reviewers == ["A", "B"]
    assert any("left out of this report: A., visitor" in item.text for item in report.sections["Methods"])


def test_the_first_comparison_settles_who_the_reviewers_are(reviewed, cli, edf):
    with closing(Session(reviewed, "A")) as session:
        request = session.blinding.request_comparison(reviewed.first_minute, "kappa", ["A", "B"])
        task = session.protocol.comparing(request.confirm())
        task.conclude(task.work())
    reviewed.store.add(replace(reviewed.layer("A"), name="C"))
    assert cli("reviewers", edf, "--json") == {"reviewers": ["A", "B"], "others": ["C"], "remembered": True}
    assert cli("reviewers", edf, "--set", "a,C", "--json")["reviewers"] == ["A", "C"]
    assert cli("reviewers", edf, "--set", "", "--json")["reviewers"] == ["A", "B", "C"]


@pytest.fixture
def worked(reviewed):
    """A has been compared, has changed a mark since, and has given a verdict."""
    with closing(Session(reviewed, "B")) as session:
        session.blinding.request_comparison(reviewed.first_minute, "kappa", ["A", "B"]).confirm()
    with closing(Session(reviewed, "A")) as session:
        session.marking.delete(session.marking.layer.marks[0])
    with closing(Validation(reviewed, detect(reviewed, "rms", channels=["A5-A6"]), "A")) as validation:
        validation.judge(Verdict.ACCEPT)
    reviewed.configure(reviewers=("A", "B"))
    return reviewed


@pytest.mark.parametrize("new", ["Anna", "a"])
def test_a_renamed_reviewer_keeps_marks_blind_marks_verdicts_and_place(worked, new):
    before = worked.layer("A")
    rename_reviewer(worked, "A", new)
    after = worked.layer(new)
    assert {info.name for info in worked.layers()} == {new, "B", "rms", f"rms validated by {new}"}
    assert (rows_of(after.marks), rows_of(after.blind().marks)) == (
        rows_of(before.marks),
        rows_of(before.blind().marks),
    )
    assert check_concordance(worked, after, worked.layer("B")).after_discussion
    assert usual_reviewers(worked) == [new, "B"]
    with closing(Validation(worked, worked.layer("rms"), new)) as resumed:
        assert resumed.done == 1


def test_a_removed_reviewer_comes_back_with_the_blind_marks(worked):
    before = worked.layer("A")
    folder = remove_reviewer(worked, "A")
    assert ([info.name for info in worked.layers()], usual_reviewers(worked)) == (["B", "rms"], ["B"])
    back, _ = import_marks(worked, next(folder.glob("a-*.h5")), "A")
    assert rows_of(back.blind().marks) == rows_of(before.blind().marks) != rows_of(back.marks)


def test_nothing_changes_where_a_name_is_taken_or_a_layer_is_open(worked):
    before = [info.name for info in worked.layers()]
    with pytest.raises(HfoDeskError, match="exists already"):
        rename_reviewer(worked, "A", "b")
    with closing(Session(worked, "A")), pytest.raises(HfoDeskError, match="another window"):
        remove_reviewer(worked, "A")
    assert [info.name for info in worked.layers()] == before
