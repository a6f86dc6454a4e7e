from contextlib import closing

import pytest

from hfodesk import HfoDeskError, detect, import_marks, open_study
from hfodesk.marks.verdicts import SAMPLED, VERDICT, Verdict
from hfodesk.workflows.results.counting import rates
from hfodesk.workflows.study.independence import AFTER_DISCUSSION, standing_of
from hfodesk.workflows.study.reviewers import rename_reviewer
from hfodesk.workflows.transfer.layer_files import send_layer
from hfodesk.workflows.validation.candidates import SAMPLE, Arrangement
from hfodesk.workflows.validation.concordance import check_verdicts
from hfodesk.workflows.validation.editor import Validation
from tests.gui.validation.test_validating import validating

KEYS = dict(zip("YXRFSAQ", list(Verdict)[1:], strict=True))


@pytest.fixture
def run(study):
    return detect(study, "rms", "common", {"threshold_sd": 3})


def judge(study, run, reviewer, keys, order="time"):
    with closing(Validation(study, run, reviewer)) as validation:
        validation.arrange(Arrangement(order))
        for key in keys:
            validation.judge(KEYS[key])
    return study.layer(validation.layer.name)


def settling(user, study):
    validating(user, study)
    colleagues = user.workspace.validate.colleagues
    assert not colleagues.settle.isVisible()
    user.click(colleagues.compare)
    if user.dialog:
        user.click_text("Reveal")
    user.click(colleagues.settle)
    return user.session.validation


def test_disagreements_are_settled_into_a_layer_with_rates(launch, study, run):
    first = judge(study, run, "A", "YXYRQSYY", SAMPLE).all_marks
    # B gets the same candidates, in another order.
    replies = dict(zip([KEYS[key] for key in "YXRQS"], "RAFQX", strict=True))
    dissent = first.ids[first.extra(VERDICT) == Verdict.ACCEPT][0]
    with closing(Validation(study, run, "B")) as second:
        second.arrange(Arrangement(SAMPLE))
        for _ in first:
            given = first[first.row_of(second.current.id)]
            second.judge(KEYS["X" if given.id == dissent else replies[given.extras[VERDICT]]])
        second.judge(Verdict.ACCEPT)
    user = launch()
    consensus = settling(user, study)
    marks = consensus.layer.all_marks
    assert (consensus.total, len(marks), (marks.extra(VERDICT) == Verdict.UNSURE).sum()) == (3, 8, 3)
    assert user.workspace.validate.note.text().startswith("A: ")
    assert "unsure" not in user.workspace.validate.about.text()
    user.press("Y", "X", "Ctrl+Z", "Q")
    assert (consensus.done, consensus.is_finished) == (2, False)

    user = launch()
    consensus = settling(user, study)
    assert (consensus.done, consensus.total) == (2, 3)
    user.press("X")
    assert consensus.is_finished
    user.press("Ctrl+1")
    layer = study.layer("rms settled with B by A")
    assert (layer.all_marks.extra(SAMPLED) > 0).all()
    assert (len(layer.marks), standing_of(layer)) == (4, AFTER_DISCUSSION)
    assert rates(study, layer)
    assert len(study.layer("rms validated by A").marks) == 5
    with pytest.raises(HfoDeskError):
        check_verdicts(study, layer, study.layer("rms validated by B"))
    launch()
    rename_reviewer(study, "A", "C")
    assert study.layer("rms settled with B by C").consensus_of == ("C", "B")
    assert len(study.layer("rms validated by C").marks) == 5


def test_sending_takes_the_verdicts_and_their_run(launch, study, run, edf, tmp_path):
    user = launch().begin(study, "A")
    user.window.commands["send_layer"].trigger()
    assert "no marks or verdicts" in user.dismiss()
    user.drag(0, 0.1, 0.2)
    user = launch()
    validating(user, study)
    user.press("Y", "X")
    user.window.commands["send_layer"].trigger()
    user.pick_file(tmp_path / "verdicts.h5")
    user.press("Ctrl+1")
    user.window.commands["send_layer"].trigger()
    user.choose(user.dialog.layer, "My visual marks")
    user.click_text("Send")
    user.pick_file(tmp_path / "marks.h5")
    with open_study(edf, tmp_path / "theirs") as theirs:
        user = launch().begin(theirs, "B")
        user.drop(tmp_path / "verdicts.h5")
        user.drop(tmp_path / "marks.h5")
        assert {info.name for info in theirs.layers()} - {"B"} == {"A", "rms", "rms validated by A"}
        assert theirs.run_of(theirs.layer("rms validated by A"))


@pytest.mark.parametrize(
    ("name", "threshold", "runs"), [("rms", 3, ["rms"]), ("mine", 3, ["mine"]), ("rms", 4, ["rms", "rms 2"])]
)
def test_a_run_never_arrives_twice(launch, study, run, edf, tmp_path, name, threshold, runs):
    send_layer(study, judge(study, run, "A", "YX"), path := tmp_path / "a.h5")
    with open_study(edf, tmp_path / "theirs") as theirs:
        detect(theirs, "rms", "common", {"threshold_sd": threshold}, name=name)
        launch().begin(theirs, "B").drop(path)
        again, _ = import_marks(theirs, path, "again")
        assert [info.name for info in theirs.layers() if info.as_run.detector] == runs
        for layer in (again, theirs.layer(f"{runs[-1]} validated by A")):
            assert theirs.run_of(layer).name == runs[-1]
