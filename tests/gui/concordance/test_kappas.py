import csv
from dataclasses import replace

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QLabel

from hfodesk import detect
from hfodesk.gui.common.caveats import CaveatsView
from tests.layers import covering, ms, table

VALIDATIONS = ["rms validated by A", "rms validated by B"]


def compare(user, *names):
    panel = user.workspace.concordance
    user.press("Ctrl+2")
    for name in set(names) ^ set(panel.layers.checked()):
        user.tick(panel.layers, name)
    user.click(panel.compare)
    if user.dialog:
        user.click_text("Reveal")
    return panel


def sentences(panel):
    return "\n".join(each.text() for each in panel.findChildren(QLabel) if each.isVisible())


def tabs(panel):
    return [panel.pages.tabText(at) for at in range(panel.pages.count()) if panel.pages.isTabVisible(at)]


def ripples(channel, count):
    return [("ripple", 3000 * at, 3000 * at + 100, channel) for at in range(count)]


@pytest.fixture
def validated(user, reviewed):
    """A and B agree on five HFOs and five others, each accepts one more, and A is unsure of one."""
    detect(reviewed, "rms", "common", {"threshold_sd": 3})
    for reviewer, keys in (("A", "YYYYYXXXXXYXQ"), ("B", "YYYYYXXXXXXYY")):
        user.begin(reviewed, reviewer).press("Ctrl+4")
        user.click(user.workspace.validate.setup.start)
        if user.dialog:
            user.click_text("Reveal")
        user.press(*keys)
    return user


def test_one_shared_event_is_few_events_and_earns_no_colour(user, study):
    for name in "AB":
        study.store.add(covering(study, name, table(*ripples("A1-A2", 1), *ripples("A2-A3", 9))))
    panel = compare(user.begin(study), "A", "B")
    kappas = panel.kappas.table
    few, many = (kappas.model().index(row, 1) for row in (0, 1))
    assert few.data() == "1.00\nfew events"
    assert many.data().startswith("1.00\n.8")
    assert "1.00 (few events) on" in few.data(Qt.ItemDataRole.ToolTipRole)
    assert [each.data(Qt.ItemDataRole.BackgroundRole) is None for each in (few, many)] == [True, False]
    assert "Ripple 1.00 (2 channels, 1 with few events)" in sentences(panel)
    assert "Kappa and its 95% interval" in sentences(panel)
    user.click_cell(kappas, 1, 1)
    assert "1.00 (almost perfect; 95% interval 0.8" in sentences(panel)
    user.click(panel.kappas.counts)
    assert kappas.text(0, 1) == "1.00\nfew events\n2, 0, 0"
    user.pick_tab(panel.pages, "Discussion")
    assert "No channel needs discussion." in sentences(panel)


def test_three_reviewers_have_a_tab_for_fleiss(user, study):
    for name, count in (("A", 1), ("B", 0), ("C", 1)):
        study.store.add(covering(study, name, table(*ripples("A1-A2", count), *ripples("A2-A3", 1))))
    panel = compare(user.begin(study), "A", "B", "C")
    user.pick_tab(panel.pages, "Discussion")
    assert "1 disagreement on 1 channel with a kappa under 0.5." in sentences(panel)
    user.pick_tab(panel.pages, "Fleiss")
    assert panel.fleiss.tables["Fleiss's kappa on 50 ms epochs, blind"].text(0, 3) == "few events"
    compare(user, "A", "B")
    assert (tabs(panel), panel.kappas.isVisible()) == (["Kappa", "Discussion", "Gold standards"], True)


@pytest.mark.parametrize(("tab", "layers"), [("Kappa", "A; B"), ("Fleiss", "A; B; C")])
def test_a_saved_table_has_its_layers_notes_and_few_events(user, study, tmp_path, tab, layers):
    for name, count in (("A", 1), ("B", 0), ("C", 1)):
        study.store.add(covering(study, name, table(*ripples("A1-A2", count))))
    panel = compare(user.begin(study), "A", "B", "C")
    user.pick_tab(panel.pages, tab)
    note = '"B" has no marks in this span.'
    (caveats,) = (view for view in panel.findChildren(CaveatsView) if view.fold.isVisible())
    user.click(caveats.fold)
    assert sentences(panel).count(note) == 1
    user.click_text("Save…", panel)
    user.pick_file(tmp_path / "kappa.csv")
    first = next(csv.DictReader((tmp_path / "kappa.csv").read_text("utf-8-sig").splitlines()))
    assert (first["Agreement"], first["Layers"]) == ("few events", layers)
    assert note in first["Caveats"]


def test_with_no_blind_epoch_the_discussion_does_not_say_that_all_is_well(user, study):
    marked = covering(study, "B", table(*ripples("A1-A2", 1)))
    unseen = covering(study, "B", table(), ms(65_000, 66_000)).with_reveal(study.first_minute, "A")
    study.store.add(replace(unseen, all_marks=marked.all_marks, seen_hfo=marked.seen_hfo))
    study.store.add(replace(marked, name="A"))
    panel = compare(user.begin(study), "A", "B")
    user.pick_tab(panel.pages, "Discussion")
    assert "No epoch was compared before a reveal, so no channel could be flagged." in sentences(panel)


def test_two_validations_are_shown_by_their_verdicts(validated, cli, edf):
    panel = compare(validated, *VALIDATIONS)
    # 10 of 12 agree, and half would by chance.
    for text in (sentences(panel), cli("agreement", edf, *VALIDATIONS)):
        assert "kappa 0.67 (substantial; 95% interval " in text
        assert "Both 5, only A 1, only B 1, neither 5. Left out: 1 unsure verdict (A 1, B 0)." in text
        assert "Discuss" not in text
    assert tabs(panel) == ["Kappa", "Gold standards"]
    result = cli("agreement", edf, *VALIDATIONS, "--json")
    verdicts = result["verdicts"]
    assert verdicts == cli("verdicts", edf, *VALIDATIONS, "--json")
    assert (result["channels"], verdicts["unsure"], verdicts["few_events"]) == ({}, [1, 0], False)
    assert verdicts["interval"][0] < verdicts["kappa"] == pytest.approx(2 / 3)


def test_two_validators_and_a_visual_reviewer(validated, cli, edf):
    panel = compare(validated, "A", *VALIDATIONS)
    assert (panel.version.count(), panel.kappas.isVisible()) == (3, True)
    validated.pick_tab(panel.pages, "Discussion")
    validated.choose(panel.version, " and ".join(VALIDATIONS))
    assert "12 verdicts" in sentences(panel)
    assert not panel.kappas.isVisible()
    result = cli("agreement", edf, *VALIDATIONS, "A", "--json")
    assert [bool(pair["verdicts"]) for pair in result["pairs"]] == [True, False, False]
    assert result["span"] == [0, 60]
