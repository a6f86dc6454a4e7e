from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
from pypdf import PdfReader
from PyQt6.QtTest import QTest

from hfodesk import detect, import_marks, open_study
from hfodesk.gui.plots.heat_map import HeatMapView
from hfodesk.gui.viewing import canvas
from hfodesk.marks import Kind, MarkTable, Origin, Span
from hfodesk.workflows.results.stability import StabilityCheck
from hfodesk.workflows.session.protocol import Step
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.viewing.viewport import Pane
from tests.gui.user import LEFT
from tests.layers import covering


def review_what_is_left(user):
    while user.session.protocol.share_marked() < 1:
        user.press("C")
        user.look()


def test_all_seven_steps(launch, data, tmp_path, monkeypatch):
    # 250 pages at the real quarter of a second would take a minute.
    monkeypatch.setattr(canvas, "LOOK_SECONDS", 0.001)
    folder = data / "planted"
    with open_study(folder / "planted.edf", tmp_path / "theirs") as theirs:
        import_marks(theirs, folder / "reviewer_b.tsv", "B", theirs.first_minute)
        user = launch().begin(theirs, "B")
        user.click(user.workspace.mark.coverage.finish)
        user.window.commands["send_layer"].trigger()
        user.pick_file(tmp_path / "sent.h5")
    with open_study(folder / "planted.edf", tmp_path / "ours") as study:
        # Reviewer A has the simulated marks for all five minutes, but has paged through only 55 s.
        first, _ = import_marks(study, folder / "reviewer_a.tsv", "A", Span.from_seconds(0, 55))
        truth, _ = import_marks(study, folder / "truth.tsv", "truth")
        study.store.listing().find("truth").path.unlink()
        later = truth.marks.take(truth.marks.starts >= 60_000_000)
        study.store.add(
            replace(first, all_marks=MarkTable.concatenate([first.marks, later]).renumbered()), replace=True
        )
        user = launch().begin(study, "A")
    workspace, protocol = user.workspace, user.session.protocol

    assert (protocol.step, workspace.mark.coverage.table.text(0, 1)) == (Step.FIRST_MINUTE, "91%")
    user.press("W", "W")
    review_what_is_left(user)
    user.click(workspace.mark.coverage.finish)
    assert "second reader" in workspace.protocol_bar.advice.text()
    user.drop(tmp_path / "sent.h5")

    user.press("F5")
    panel = workspace.concordance
    user.click(panel.compare)
    user.click_text("Reveal")
    assert [panel.kappas.table.text(4, place).split("\n")[0] for place in (0, 1)] == ["⚑ LA5-LA6", "0.14"]

    assert protocol.step is Step.DISCUSSION
    user.press("F5", "D")
    assert "B" in user.session.overlays.shown
    table = panel.discussion.table
    place = next(
        at for at in range(table.row_count) if (table.text(at, 0), table.text(at, 3)) == ("LA5-LA6", "B")
    )
    user.click_cell(table, place)
    start = float(table.text(place, 1))
    user.drag(4, start, start + 0.06)
    user.click(panel.discussion.criteria)
    user.type("Five cycles on LA5.", into=user.dialog.text)
    user.click_text("Save")
    user.click(panel.discussion.again)
    (change,) = [row for row in panel.discussion.view.items[0].rows if row[:2] == ("LA5-LA6", "Ripple")]
    assert change[3] > change[2]
    user.click(panel.discussion.finish)

    assert protocol.step is Step.MARKING
    user.press("F5")
    review_what_is_left(user)

    assert protocol.step is Step.STABILITY
    user.press("F5")
    user.click(workspace.results.stability.run)
    assert any(
        getattr(item, "text", "").startswith("No drift found")
        for item in workspace.results.stability.view.items
    )

    user.press("F5")
    user.click_text("Regions and Onset Zone…")
    (tmp_path / "channels.tsv").write_text("name\tsoz\nLH2\t0\nLH3\t0\nLH4\t1\n")
    user.click_text("From a BIDS channels.tsv…")
    user.pick_file(tmp_path / "channels.tsv")
    user.click_text("Save")
    rates = workspace.results.rates
    user.click(rates.run)
    assert rates.view.tables["A: ranking"].text(0, 0) == "LH3-LH4"
    assert rates.view.tables["HFOs and the onset zone"].text(0, 1) == "2"
    heat = rates.view.findChild(HeatMapView)
    QTest.mouseClick(heat, LEFT, pos=heat.cell(7, 20).center().toPoint())
    assert 199 < user.session.viewport.view.span.seconds[0] < 210

    assert protocol.step is Step.REPORT
    user.press("F5")
    user.type("Night two", into=workspace.results.report.label)
    user.click(workspace.results.report.run)
    user.click_text("Reveal")
    user.pick_file(tmp_path / "report.pdf")
    text = " ".join(
        " ".join(page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages).split()
    )
    assert text.count("Night two") == 1
    assert "Five cycles on LA5." in text
    assert "after discussion, not independent" in text
    assert workspace.protocol_bar.advice.text() == "All steps are done."


def test_an_unstable_verdict_asks_for_five_more_minutes(study, monkeypatch):
    monkeypatch.setattr("hfodesk.workflows.session.protocol.MINUTE", 5_000_000)
    study.store.add(covering(study, "A", MarkTable(), Span.from_seconds(0, 25)))
    session = Session(study, "A")
    protocol = session.protocol
    protocol.finish_first_minute()
    protocol.complete(Step.CONCORDANCE, Step.DISCUSSION)
    monkeypatch.setattr(StabilityCheck, "wants_more", True)
    protocol._note_stability(StabilityCheck("A", None, "", ()))
    assert (protocol.step, protocol.to_mark.stop) == (Step.MARKING, 50_000_000)
    session.close()


def test_a_detector_is_a_second_reader_and_three_give_fleiss(user, reviewed):
    detect(reviewed, "rms")
    panel = user.begin(reviewed).workspace.concordance
    user.press("Ctrl+2")
    user.tick(panel.layers, "rms")
    user.click(panel.compare)
    user.click_text("Reveal")
    assert (panel.version.count(), len(panel.fleiss.tables)) == (3, 1)
    user.click(panel.notes.fold)
    assert "comes from a detector" in panel.notes.sentences.text()
    user.pick_tab(panel.pages, "Gold standards")
    strict = panel.gold.boxes["posand"].text()
    panel.gold.quorum.setFocus()
    user.press("Down")
    assert panel.gold.boxes["posand"].text() != strict


def test_the_page_saves_as_png_and_svg(user, study, tmp_path):
    study.store.add(
        covering(
            study,
            "A",
            MarkTable.build("A1-A2", np.array([1000]), np.array([90_000]), Kind.RIPPLE, Origin.DRAWN),
        )
    )
    user.begin(study)
    for name in ("page.png", "page.svg"):
        user.press("Ctrl+P")
        user.pick_file(tmp_path / name)
    assert (tmp_path / "page.png").read_bytes().startswith(b"\x89PNG")
    drawing = ElementTree.parse(tmp_path / "page.svg").getroot()
    assert len(drawing.findall(".//{*}polyline")) >= 12
    assert not drawing.findall(".//{*}image")
    assert Pane.RIPPLE.label in "".join(drawing.itertext())
