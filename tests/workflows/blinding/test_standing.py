"""What is called blind is blind, and stays as it was first seen."""

from contextlib import closing
from dataclasses import replace

import pytest

from hfodesk import HfoDeskError, check_concordance, detect, export_layer, import_marks, open_study
from hfodesk.marks import Coverage, Kind, MarkTable
from hfodesk.marks.exclusions import Exclusion
from hfodesk.marks.verdicts import Verdict
from hfodesk.workflows.marking.visual import VisualMarking
from hfodesk.workflows.session.protocol import Step
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.transfer.layer_files import send_layer
from hfodesk.workflows.validation.candidates import Arrangement
from hfodesk.workflows.validation.editor import Validation
from tests.layers import covering, ms, table

AGREED, DISPUTED = ("ripple", 0, 100, "A1-A2"), ("ripple", 1000, 1100, "A1-A2")
# Of 1,200 bins both marked 2 and A alone 2: 2 (2 × 1196) / (4 × 1198 + 2 × 1196).
KAPPA = pytest.approx(4784 / 7184)


@pytest.fixture
def disputed(study):
    study.store.add(covering(study, "A", table(AGREED, DISPUTED)))
    study.store.add(covering(study, "B", table(AGREED)))
    return study


def compare(study, viewer="B", names=("A", "B")):
    with closing(Session(study, viewer)) as session:
        request = session.blinding.request_comparison(study.first_minute, "kappa", names)
        task = session.protocol.comparing(request.confirm(), study.first_minute)
        task.conclude(compared := task.work())
    return request.question, compared.group.pairs[0]


def kappa(version):
    return version.channels["A1-A2"].kappa(Kind.RIPPLE)


def concede(marking):
    marking.delete(marking.layer.marks[1])
    marking.flush()


def test_a_layer_that_is_open_elsewhere_is_kept_too(disputed, cli, edf):
    with closing(VisualMarking(disputed, "A")) as elsewhere:
        question, _ = compare(disputed)
        concede(elsewhere)
    assert "A: 0 to 60 s, 100% reviewed" in question
    question, again = compare(disputed)
    assert (question, again.standing, kappa(again.blind), kappa(again.after_discussion)) == (
        None,
        "blind",
        KAPPA,
        1,
    )
    assert cli("agreement", edf, "A", "B", "--json")["channels"]["A1-A2"]["ripple"] == KAPPA


def test_being_compared_is_not_having_seen_others(disputed, tmp_path):
    compare(disputed)
    send_layer(disputed, disputed.layer("A"), tmp_path / "a.h5")
    import_marks(disputed, tmp_path / "a.h5", "A", replace_layer=True)
    with closing(Session(disputed, "A")) as session:
        assert session.blinding.request(disputed.first_minute, "B", ["B"]).question


@pytest.mark.parametrize("suffix", [".h5", ".tsv"])
def test_a_file_that_is_sent_again_never_passes_for_blind(disputed, tmp_path, suffix):
    revised, path = replace(disputed.layer("B"), name="A"), tmp_path / f"a{suffix}"
    with open_study(disputed.recording.path, tmp_path / "elsewhere") as elsewhere:
        (send_layer if suffix == ".h5" else export_layer)(elsewhere, revised, path)
    compare(disputed)
    import_marks(disputed, path, "A 2")
    import_marks(disputed, path, "A", replace_layer=True)
    replaced, beside = (
        check_concordance(disputed, disputed.layer(name), disputed.layer("B")) for name in ("A", "A 2")
    )
    assert (replaced.standing, kappa(replaced.blind)) == ("blind", KAPPA)
    assert beside.standing == "after discussion, not independent"


def test_later_exclusions_and_choices_of_channels_leave_the_blind_result(disputed):
    compare(disputed)
    disputed.exclude([Exclusion(None, ms(900, 1200))])
    disputed.configure(channels=["B1-B2"])
    _, result = compare(disputed)
    assert kappa(result.blind) == KAPPA
    assert any("It stays as it was then" in note for note in result.notes)


def test_an_exclusion_before_the_comparison_counts(disputed):
    disputed.exclude([Exclusion(None, ms(900, 1200))])
    assert kappa(compare(disputed)[1].blind) == 1


def test_a_reviewer_who_has_not_begun_is_not_kept(disputed):
    disputed.store.add(covering(disputed, "late", MarkTable(), ms(65_000, 66_000)))
    with pytest.raises(HfoDeskError, match="has not covered"):
        compare(disputed, names=("B", "late"))
    assert not disputed.layer("late").reveals


def test_a_damaged_copy_is_never_passed_over(disputed):
    compare(disputed)
    disputed.compared.info("A").path.write_text("damaged")
    with pytest.raises(HfoDeskError, match="damaged"):
        disputed.layer("A")


def test_the_kept_marks_move_with_the_study(disputed, tmp_path):
    compare(disputed)
    with closing(Session(disputed, "A")) as session:
        concede(session.marking)
        session.save_elsewhere(tmp_path / "elsewhere")
    assert kappa(compare(disputed)[1].blind) == KAPPA


def test_only_an_unedited_export_of_blind_marks_is_known_to_be_blind(disputed, tmp_path):
    def standing(name):
        import_marks(disputed, tmp_path / "a.tsv", name)
        return check_concordance(disputed, disputed.layer(name), disputed.layer("B")).standing

    export_layer(disputed, disputed.layer("A"), tmp_path / "a.tsv", measurements=False)
    assert standing("ours") == "blind"
    with (tmp_path / "a.tsv").open("a") as file:
        file.write("\n")
    assert standing("edited") == "blindness unknown"
    (tmp_path / "a.json").unlink()
    assert standing("theirs") == "blindness unknown"
    export_layer(disputed, disputed.layer("theirs"), tmp_path / "a.tsv", measurements=False)
    assert standing("theirs again") == "blindness unknown"


def test_two_validations_are_compared_by_verdicts_and_tick_no_step(study):
    run = detect(study, "rms", "common", {"threshold_sd": 3})
    for name, verdicts in (("A", "YYYXXX"), ("B", "YYXYXX")):
        with closing(Validation(study, run, name)) as validation:
            validation.arrange(Arrangement("time"))
            for key in verdicts:
                validation.judge(Verdict.ACCEPT if key == "Y" else Verdict.REJECT)
    names = ("rms validated by A", "rms validated by B")
    _, result = compare(study, names=names)
    assert (result.blind.channels, result.verdicts.blind.kappa) == ({}, pytest.approx(1 / 3))
    with closing(Session(study, "B")) as session:
        assert (session.protocol.step, study.settings.steps_done) == (Step.FIRST_MINUTE, ())
    with closing(Validation(study, run, "A")) as validation:
        validation.go_to_first([run.marks[2].id])
        validation.judge(Verdict.REJECT)
    verdicts = compare(study, names=names)[1].verdicts
    assert (verdicts.blind.kappa, verdicts.after_discussion.kappa) == pytest.approx((1 / 3, 2 / 3))


def test_the_other_reviewer_is_told_and_is_promised_nothing_false(disputed):
    compare(disputed)
    with closing(Session(disputed, "A")) as session:
        assert session.blinding.notices() == [
            "Your marks for 0 to 60 s were sent, or compared with others. Changes there are not blind."
        ]
        question = session.blinding.request_comparison(disputed.first_minute, "kappa", ["A", "B"]).question
    assert "kept earlier" in question
    assert "as they stand now" not in question


def test_channels_that_nobody_covered_are_counted_and_an_exclusion_is_named_as_a_cause(disputed):
    few = [
        replace(each, seen_hfo=each.seen_hfo.only(["A1-A2"]), seen_spike=Coverage())
        for each in map(disputed.layer, "AB")
    ]
    assert any(note.startswith("Only 1 of 12 channels") for note in check_concordance(disputed, *few).notes)
    disputed.exclude([Exclusion("A1-A2", None)])
    with pytest.raises(HfoDeskError, match="is excluded"):
        check_concordance(disputed, *few)
