from dataclasses import replace

import pytest

from hfodesk import open_study
from hfodesk.marks.exclusions import Exclusion
from hfodesk.store import Site
from tests.layers import ms


@pytest.fixture
def named(reviewed):
    reviewed.store.add(replace(reviewed.layer("A"), name="Anna"))
    return reviewed


def highlight(user, name):
    people = user.dialog.people
    people.setFocus()
    user.press("Home", *["Down"] * [item.text() for item in people.entries()].index(name))


def test_no_stray_key_signs_anyone_in(launch, named, edf):
    launch().begin(named, "Anna")
    user = launch()
    user.click(user.window.start_screen.recent[0])
    user.press("Return", "Tab", "Return")
    assert (user.workspace, user.dialog.name.text()) == (None, "")
    assert "Type your name" in user.dialog.problem.text()
    user.press("Down", "Return")
    assert user.session.reviewer == "Anna"


@pytest.mark.parametrize(("answer", "reviewer"), [("I Am Anna", "Anna"), ("New Reviewer Ana", "Ana")])
@pytest.mark.parametrize("given", [None, "Ana"])
def test_a_near_identical_name_is_asked_about(user, named, edf, given, answer, reviewer):
    user.window.show_study(open_study(edf), given)
    user.settle()
    if given is None:
        user.sign_in("Ana")
    assert user.workspace is None
    user.click_text(answer)
    assert (user.session.reviewer, user.dialog) == (reviewer, None)


def test_renaming_oneself_removing_another_and_choosing_who_counts(user, named):
    user.begin(named, "A").window.commands["reviewers"].trigger()
    user.settle()
    count = len(user.marks)
    highlight(user, "A")
    user.type("Omar", user.dialog.new_name)
    user.click_text("Rename")
    assert (user.session.reviewer, len(user.marks)) == ("Omar", count)
    highlight(user, "Anna")
    user.click_text("Remove…")
    user.click_text("Remove")
    user.tick(user.dialog.people, "B")
    user.click_text("Save")
    assert [info.name for info in named.layers()] == ["B", "Omar"]
    assert user.session.study.settings.reviewers == ("Omar",)


def test_removing_oneself_asks_who_is_there_now(user, named):
    user.begin(named, "Anna").window.commands["reviewers"].trigger()
    user.settle()
    highlight(user, "Anna")
    user.click_text("Remove…")
    user.click_text("Remove")
    user.press("Esc")
    assert (user.workspace, user.dialog.windowTitle(), named.find("Anna")) == (
        None,
        "Who Is Reviewing?",
        None,
    )


def test_a_study_wide_exclusion_clears_the_rates_and_can_be_taken_back(user, reviewed):
    rates = user.begin(reviewed).workspace.results.rates
    user.press("Ctrl+5")
    user.click(rates.run)
    user.press("Ctrl+Shift+X")
    user.click_text("All")
    user.choose(user.dialog.span.choice, "This page")
    user.click_text("Apply")
    assert (user.session.study.settings.excluded, rates.view.tables) == ((Exclusion(None, ms(0, 600)),), {})
    user.press("Ctrl+Shift+X")
    assert user.dialog.listed.item(0).text() == "all channels, 0 to 0.6 s"
    user.click_text("Take Back")
    assert user.session.study.settings.excluded == ()


def test_a_channels_zone_is_unknown_until_someone_says(user, reviewed):
    user.begin(reviewed).press("Ctrl+5")
    user.click_text("Regions and Onset Zone…")
    user.choose(user.dialog.table.cellWidget(0, 1), "Inside")
    user.click_text("Save")
    assert user.session.study.settings.sites == {"A1-A2": Site("", True)}
    user.click_text("Regions and Onset Zone…")
    user.click_text("The Rest Are Outside")
    user.click_text("Save")
    assert [user.session.study.site(name).soz for name in ("A1-A2", "B6-B7")] == [True, False]


def test_the_report_is_on_the_ticked_layers_and_a_saved_table_names_its_source(user, named, tmp_path):
    results = user.begin(named).workspace.results
    user.press("Ctrl+5")
    user.click(results.rates.run)
    heading = results.rates.view.tables["A: ranking"]
    layout = heading.parent().layout()
    user.click_text("Save…", within=layout.itemAt(layout.indexOf(heading) - 1).widget())
    user.pick_file(tmp_path / "ranking.tsv")
    assert f"\t{named.recording.fingerprint}\tA\t" in (tmp_path / "ranking.tsv").read_text("utf-8")
    user.choose(results.choice, "Report")
    user.tick(results.report.reviewers, "Anna")
    user.click(results.report.run)
    user.click_text("Reveal")
    user.pick_file(tmp_path / "r.html")
    assert "left out of this report: Anna." in (tmp_path / "r.html").read_text("utf-8")
    assert not named.layer("Anna").compared
