import json
from dataclasses import replace
from pathlib import Path

from hfodesk.marks import Coverage, Spans
from hfodesk.workflows.study.caveats import layer_caveats
from hfodesk.workflows.study.independence import AFTER_DISCUSSION, standing_of
from hfodesk.workflows.transfer.layer_files import send_layer
from tests.gui.concordance.test_kappas import compare, ripples, sentences
from tests.layers import covering, ms, table

NAME = "Consensus of A and B"
FIXTURE = Path(__file__).parents[2] / "store" / "fixtures" / "setup_v1.hfosetup"


def test_keys_make_a_consensus_that_is_undone_resumed_and_never_blind(launch, study):
    study.store.add(covering(study, "A", table(*ripples("A1-A2", 3))))
    study.store.add(covering(study, "B", table(*ripples("A1-A2", 1), ("fast_ripple", 3020, 3050, "A1-A2"))))
    user = launch(size=(1366, 768)).begin(study)
    user.press("Ctrl+Shift+D")
    user.click_text("Reveal")
    assert "3 of 3 undecided." in sentences(user.workspace.concordance)
    user.press("1", "4", "Ctrl+Z")
    user.press("2")
    user = launch().begin(study)
    layer = study.layer(NAME)
    assert (len(layer.marks), standing_of(layer)) == (3, AFTER_DISCUSSION)
    assert "1 disagreement is undecided and not counted" in str(layer_caveats(layer))
    assert user.session.usual_reviewers() == ["A", "B"]
    user.press("Ctrl+Shift+D")
    user.click_text("3: Take both")
    assert "Nothing is left to decide." in sentences(user.workspace.concordance)
    assert (len(user.session.editor.layer.marks), len(user.marks)) == (4, 3)


def test_a_set_up_is_checked_and_says_what_it_changes(user, study, cli, edf, tmp_path):
    user.begin(study).drop(FIXTURE)
    assert "set-up of another recording" in user.dismiss()
    held = json.loads(FIXTURE.read_text()) | {"fingerprint": study.recording.fingerprint}
    (path := tmp_path / "sent.hfosetup").write_text(json.dumps(held))
    user.drop(path)
    assert "Criteria: none → Four cycles." in user.dialog.text()
    user.click_text("Use This Set-up")
    assert user.session.study.interval == ms(5000, 65_000)
    cli("study", edf, "--setup", path, "--save-setup", tmp_path / "back.hfosetup")
    assert json.loads((tmp_path / "back.hfosetup").read_text()) == held
    assert "Add --overwrite" in cli("study", edf, "--save-setup", path, fails=True)


def test_an_unflagged_disagreement_is_decided_only_on_screen(user, study, cli, edf):
    for name, count in (("A", 9), ("B", 8)):
        study.store.add(covering(study, name, table(*ripples("A1-A2", count))))
    user.begin(study).click_text("Discuss")
    user.click_text("Reveal")
    assert "1 disagreement on unflagged channels." in sentences(user.workspace.concordance)
    assert "Solid: A. Dashed: B." in sentences(user.workspace.concordance)
    user.press("Home", "1")
    assert len(user.session.editor.layer.marks) == 8
    assert user.session.flush()
    assert "1 disagreement is undecided" in str(cli("rates", edf, NAME, "--json"))
    user.press("1")
    assert user.session.flush()
    assert "undecided" not in str(cli("rates", edf, NAME, "--json"))
    assert AFTER_DISCUSSION in str(cli("agreement", edf, "A", NAME, "--json"))


def test_a_layer_from_another_montage_and_interval_says_so_first(user, study, tmp_path):
    seen = Coverage.uniform(["A1"], Spans.of([ms(62_000, 66_000)]))
    send_layer(
        study, replace(covering(study, "B", table()), seen_hfo=seen, seen_spike=seen), tmp_path / "b.h5"
    )
    user.begin(study).drop(tmp_path / "b.h5")
    assert "another montage: this study lacks 1 of its 1 channels (A1)" in user.dialog.text()
    assert "may have been marked in another interval" in user.dialog.text()
    assert not study.find("B")
    user.click_text("Add It Anyway")
    assert study.find("B")


def test_with_no_kappa_the_summary_does_not_say_that_all_is_well(user, study):
    for name in "AB":
        study.store.add(covering(study, name, table()))
    assert compare(user.begin(study), "A", "B").kappas.summary.text().startswith("Nothing could be compared")
