from openpyxl import load_workbook

from hfodesk.gui.cohort.screen import CohortScreen
from tests.cohorts import marked


def test_flagging_a_resection_gives_its_share(user, reviewed):
    results = user.begin(reviewed).workspace.results
    user.press("Ctrl+5")
    user.choose(results.choice, "What papers report")
    page = results.measures
    user.click(page.run)
    user.wait_until(lambda: page.view.tables)
    assert "A: share resected" not in page.view.tables
    user.click_text("Regions and Onset Zone…")
    user.choose(user.dialog.table.cellWidget(0, 2), "Resected")
    user.click_text("The Rest Are Not Resected")
    user.click_text("Save")
    user.wait_until(lambda: "A: share resected" in page.view.tables)
    assert page.view.tables["A: share resected"].text(0, 0) == "All HFOs"
    assert [user.session.study.site(name).resected for name in ("A1-A2", "A2-A3")] == [True, False]


def test_the_cohorts_table_gains_the_measures_by_patient(user, tmp_path):
    marked(tmp_path / "cohort" / "sub-1" / "a.edf", 1, "A")
    user.drop(tmp_path / "cohort")
    screen = user.window.findChild(CohortScreen)
    user.wait_until(screen.save.isEnabled)
    user.type("A", into=screen.viewer)
    user.click(screen.measures)
    user.click(screen.save)
    user.pick_file(tmp_path / "all.xlsx")
    user.wait_until(lambda: "The measures are in" in screen.status.text())
    rows = list(load_workbook(tmp_path / "all.xlsx")["Measures by patient"].values)
    assert rows[1][:4] == ("sub-1", 1, "All HFOs", "count")
