import numpy as np
import pyedflib
import pytest

from hfodesk import open_study
from hfodesk.marks import Kind, Role
from hfodesk.simulate import write_edf
from tests.layers import ms, rows_of


@pytest.fixture
def grid(tmp_path):
    names = [*(f"G{n}" for n in range(1, 7)), "D1", "D2", "D3"]
    write_edf(tmp_path / "grid.edf", names, 1000, np.random.default_rng(0).normal(0, 20, (len(names), 5000)))
    with open_study(tmp_path / "grid.edf") as opened:
        yield opened


def test_the_edited_montage_is_saved_for_every_reviewer(user, grid):
    user.begin(grid).press("Ctrl+M")
    dialog = user.dialog
    user.type("3", into=dialog.grid_width)
    user.tick(dialog.contacts, "D3")
    assert [dialog.channels.item(at).text() for at in range(dialog.channels.count())] == [
        "G1-G2",
        "G2-G3",
        "G4-G5",
        "G5-G6",
        "D1-D2",
    ]
    user.choose(dialog.second, "G4")
    for text in ("Remove", "Add", "Up", "Save"):
        user.click_text(text)
    wanted = ("G1-G4", "G2-G3", "G4-G5", "G5-G6", "D1-D2")
    assert user.session.viewport.channels == wanted
    assert user.begin(grid, "B").session.viewport.channels == wanted


def test_setting_the_unit_rescales_the_traces(user, grid):
    before = user.begin(grid).workspace.traces.page.curves["ripple"][0][0].samples
    user.press("Ctrl+M")
    user.choose(user.dialog.unit, "mV")
    user.click_text("Save")
    assert user.workspace.traces.page.curves["ripple"][0][0].samples == pytest.approx(1000 * before, abs=0.1)
    assert "implausible" in user.workspace.notices.opening.message.text()


def test_the_study_command_saves_and_refuses(cli, grid):
    path = grid.recording.path
    result = cli("study", path, "--grid", "G=3", "--bad", "D1", "--span", "1:4", "--unit", "G1=mV", "--json")
    assert result["channels"] == ["G1-G2", "G2-G3", "G4-G5", "G5-G6", "D2-D3"]
    assert "D1" not in cli("study", path, "--bad", "D2", "--json")["channels"]
    cli("study", path, "--bad", "D1")
    assert "Z9" in cli("study", path, "--bad", "Z9", fails=True)
    assert cli("study", path, "--json") == result
    assert (
        cli("study", path, "--pairs", "G2-G1,D3", "--json")["channels"]
        == cli("info", path, "--json")["channels"]
    )


def test_annotations_can_be_jumped_to(user, tmp_path):
    header = pyedflib.highlevel.make_header() | {"annotations": [[3, -1, "N3"], [12.5, 2, "Seizure <onset>"]]}
    signals = pyedflib.highlevel.make_signal_headers(["A1"], sample_frequency=1000)
    pyedflib.highlevel.write_edf(str(tmp_path / "a.edf"), np.sin(np.arange(20_000))[None], signals, header)
    user.window.show_study(open_study(tmp_path / "a.edf"), "A")
    user.wait_until(lambda: user.session.annotations.all)
    user.press("E")
    assert user.session.viewport.view.span == ms(2700, 3300)
    user.press("Ctrl+Shift+E")
    user.type("seiz")
    user.press("Return")
    assert user.session.viewport.view.span == ms(12_200, 12_800)
    user.press("Shift+E")
    assert user.session.viewport.view.span == ms(2700, 3300)


def test_the_import_dialog_takes_corrections(user, study, tmp_path):
    rows = ["t0;len;Channel;Type", "1500;40,5;A1-A2;blip", "2500;30;A2-A3;FR", "3000;30;Q9;FR"]
    (tmp_path / "lab.csv").write_text("\n".join(rows), "utf-16")
    user.begin(study).drop(tmp_path / "lab.csv")
    dialog = user.dialog
    assert not dialog.confirm.isEnabled()
    user.choose(dialog.columns["onset"], "t0")
    user.choose(dialog.columns["duration"], "len")
    user.choose(dialog.unit, "Milli")
    user.choose(dialog.kinds["blip"], "Ripple")
    assert "Q9" in dialog.messages.toPlainText()
    assert not dialog.confirm.isEnabled()
    user.click(dialog.skip)
    user.click(dialog.detected)
    user.click_text("Import")
    assert "Imported 2 marks" in user.dismiss()
    layer = study.layer("lab")
    assert rows_of(layer.marks) == [
        ("A1-A2", *ms(1500, 1540.5), Kind.RIPPLE),
        ("A2-A3", *ms(2500, 2530), Kind.FAST_RIPPLE),
    ]
    assert layer.role is Role.DETECTOR


def test_an_export_asks_before_it_overwrites(user, study, tmp_path):
    target = tmp_path / "marks.mrk"
    target.write_text("precious")
    user.begin(study).drag(0, 0.1, 0.2)
    for answer in ("Cancel", "Replace"):
        assert target.read_text() == "precious"
        user.press("Ctrl+E", "Return")
        user.pick_file(target)
        user.click_text(answer)
    assert "A1-A2" in target.read_text()


def test_a_file_that_shrinks_gives_a_message_and_the_marks_stay(user, study, edf):
    user.begin(study).drag(0, 0.1, 0.2)
    with edf.open("rb+") as file:
        file.truncate(edf.stat().st_size // 2)
    user.press("End")
    assert "shorter" in user.workspace.traces.page
    assert user.session.flush()
    assert len(study.layer("A").marks) == 1
