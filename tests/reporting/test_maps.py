import io
import json
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from pypdf import PdfReader

from hfodesk import open_study
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Role
from hfodesk.marks.exclusions import Exclusion
from hfodesk.reporting.figures import named_rows, picture
from hfodesk.reporting.items import HeatMap
from hfodesk.reporting.maps.brain import VIEWS, outlines
from hfodesk.reporting.maps.drawing import draw_map
from hfodesk.reporting.maps.items import rate_figures
from hfodesk.simulate import write_edf
from hfodesk.workflows.results.counting import rates
from hfodesk.workflows.study.positions import find_electrodes, keep_electrodes, positions_of, read_positions
from tests.layers import covering, table
from tests.workflows.validation.test_sample import judged, made_run

TABLE = "name\tx\ty\tz\nA1\t-20\t0\t-20\nA2\t-30\t4\t-20\nA'3\t9\t9\t9\nA4\tn/a\tn/a\tn/a\n"


def figures(study, name="electrodes.tsv", table=TABLE, **system):
    folder = study.recording.path.parent
    (folder / name).write_text(table)
    if system:
        stated = {f"iEEGCoordinate{key}": value for key, value in system.items()}
        (folder / "coordsystem.json").write_text(json.dumps(stated))
    return drawn(study, study.layer("A"))


def drawn(study, layer):
    """The figures, then what is said of the positions."""
    maps, caveats = rate_figures(rates(study, layer), positions_of(study))
    return [*maps.values(), *caveats]


def test_a_pair_sits_midway_and_a_prime_is_another_contact(reviewed):
    brain, warning = figures(reviewed)[2:]
    assert [(own.name, own.position) for own in brain.channels] == [("A1-A2", (-25, 2, -20))]
    assert warning.text.startswith("No position matches A3, A4")
    assert "The space is not stated, and is taken to be MNI." in brain.notes
    assert "The units are not stated, and are taken to be mm." in brain.notes


def test_metres(reviewed):
    table = "name\tx\ty\tz\nA1\t-.02\t0\t0\nA2\t-.03\t0\t0\n"
    assert "do not fit an MNI brain" in figures(reviewed, table=table)[2].text
    brain = figures(reviewed, table=table, System="MNI305", Units="m")[2]
    assert brain.channels[0].position == pytest.approx((-25, 0, 0))


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"System": "ACPC"}, "the space ACPC, which is not MNI"),
        ({"name": "space-Talairach_electrodes.tsv"}, "the space Talairach, which is not MNI"),
        ({"Units": "pixels"}, "in pixels, not in mm"),
        ({"name": "sub-other_electrodes.tsv"}, "there is no electrodes.tsv"),
        ({"table": "a\tb\n"}, "needs the columns name, x, y and z"),
        ({"table": "name\tx\ty\tz\nQ1\t9\t9\t9\n"}, "no position matches A1"),
    ],
)
def test_why_there_is_no_brain(reviewed, options, reason):
    assert reason in figures(reviewed, **options)[2].text


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A\t1\t2\tq", "Row 2 .* a coordinate"),
        ("A\t1\t2\t3\nA\t1\t2\t4", "two positions"),
        ("", "no contact"),
    ],
)
def test_bad_tables(tmp_path, rows, message):
    (tmp_path / "e.tsv").write_text(f"name\tx\ty\tz\n{rows}")
    with pytest.raises(HfoDeskError, match=message):
        read_positions(tmp_path / "e.tsv")


def test_a_kept_copy_keeps_its_space(study, tmp_path):
    (chosen := tmp_path / "x_space-ACPC_electrodes.tsv").write_text(TABLE)
    keep_electrodes(study, chosen)
    chosen.unlink()
    assert read_positions(find_electrodes(study)).space == "ACPC"


def test_a_left_contact_is_drawn_by_the_l(reviewed):
    canvas = Figure()
    spots = draw_map(canvas, figures(reviewed)[2], 500)
    lefts, rights = ([t.get_position()[0] for t in canvas.axes[0].texts if t.get_text() == s] for s in "LR")
    for spot, left, right in zip(spots[:2], lefts, rights, strict=True):
        assert left < spot.x < (left + right) / 2


def test_outlines_lie_where_nilearn_draws_them():
    from nilearn.plotting.glass_brain import plot_brain_schematics

    for view, direction in zip(VIEWS, "yzx", strict=True):
        axes = Figure().subplots()
        plot_brain_schematics(axes, direction)
        theirs = [(p.get_transform() - axes.transData).transform(p.get_path().vertices) for p in axes.patches]
        ours = [path.vertices for path, *_ in outlines(view)]
        assert np.allclose(np.vstack(ours), np.vstack(theirs))


def test_not_reviewed_is_no_rate(reviewed):
    bars, schematic, *_ = drawn(
        reviewed, replace(whole := reviewed.layer("A"), seen_hfo=whole.seen_hfo.only(reviewed.channels[1:]))
    )
    assert bars.channels[0].rate is None
    assert all(b"not reviewed" in picture(item, "svg") for item in (bars, schematic))


@pytest.mark.parametrize(("width", "mm"), [("single", 85), ("double", 178)])
def test_column_widths(reviewed, width, mm):
    for item in figures(reviewed)[:3]:
        page = PdfReader(io.BytesIO(picture(item, "pdf", width))).pages[0]
        assert float(page.mediabox.width) / 72 * 25.4 == pytest.approx(mm, abs=0.1)


def test_the_heat_map_names_its_hottest_row():
    values = np.zeros((82, 2))
    values[41, 0] = 9
    assert 41 in named_rows(HeatMap("", list(map(str, range(82))), np.arange(3), values, {}))


def test_the_command(reviewed, cli, tmp_path):
    (chosen := tmp_path / "chosen.tsv").write_text(TABLE)
    cli("rates", reviewed.recording.path, "A", "--electrodes", chosen, "--figure", tmp_path / "f.svg")
    assert "From behind" in (tmp_path / "f.svg").read_text()


def test_an_estimate_says_what_it_rests_on(study):
    made_run(study)
    for item in drawn(study, judged(study, 30)[0])[:2]:
        assert "estimate" in item.badges
        assert "estimates from 30 verdicts on 650 candidates" in " ".join(item.notes)


@pytest.mark.parametrize(
    ("labels", "seats"),
    [
        (["a6 a1", "a2 a1", "HL1-2"], [("a", (2, 1)), ("a", (6, 1)), ("HL", (1, 2))]),
        (["A1-G2", "A2-G2", "A3-G2"], [("A", (1, 2)), ("A", (2, 3))]),
        (["A1-B1", "C1-C2"], [("Other", ()), ("C", (1, 2))]),
    ],
)
def test_the_schematic_invents_no_electrode(tmp_path, labels, seats):
    write_edf(tmp_path / "n.edf", labels, 2000, np.random.default_rng(0).normal(0, 20, (len(labels), 4000)))
    with open_study(tmp_path / "n.edf") as study:
        schematic = drawn(study, covering(study, "A", table()))[1]
    assert [(own.electrode, own.contacts) for own in schematic.channels] == seats


def test_a_figure_carries_its_standing_and_tells_excluded_from_unreviewed(study):
    study.exclude([Exclusion("A1-A2", None)])
    run = covering(study, "run", table(("ripple", 100, 160, "A2-A3")), role=Role.DETECTOR)
    bars = drawn(study, replace(run, seen_hfo=run.seen_hfo.only(["A2-A3"])))[0]
    assert "not validated" in bars.badges
    assert [bars.channels[at].description for at in (0, 2)] == ["A1-A2: excluded", "A3-A4: not reviewed"]


def test_a_pair_of_distant_contacts_is_named_and_not_placed_between_them(tmp_path):
    write_edf(tmp_path / "n.edf", ["a6 a1", "a2 a1"], 2000, np.random.default_rng(0).normal(0, 20, (2, 4000)))
    with open_study(tmp_path / "n.edf") as study:
        schematic = drawn(study, covering(study, "A", table()))[1]
    drawing = picture(schematic, "svg").decode()
    assert ("a6 a1" in drawing, "a2 a1" in drawing) == (True, False)
