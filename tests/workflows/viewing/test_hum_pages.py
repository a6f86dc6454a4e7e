import subprocess
import sys
import timeit
from functools import partial

import numpy as np
import pytest

from hfodesk import open_study
from hfodesk.marks import Span
from hfodesk.recording import Trace
from hfodesk.simulate.edf_writer import write_edf
from hfodesk.workflows.viewing.pages import load_page
from hfodesk.workflows.viewing.viewport import AUTO, Pane, View, Viewport

RATE = 2048
TIMES = np.arange(12 * RATE) / RATE


def humming(mains):
    waves = sum(10 * np.sin(2 * np.pi * n * mains * TIMES + n) for n in (1, 3, 5))
    return np.random.default_rng(0).normal(size=len(TIMES)) + waves * (1 + 0.3 * np.sin(TIMES))


def written(folder, mains):
    write_edf(folder / "hum.edf", ["A1-A2"], RATE, [humming(mains)])
    return folder / "hum.edf"


class Broken:
    """A recording in pieces, as gaps and samples that are not numbers leave it."""

    def rate(self, name):
        return RATE

    def read_traces(self, channels, start, stop):
        pieces = ((0, 4000), (4500, 4501), (4600, 4900), (5001, 12000))
        return [[Trace(first / RATE, RATE, humming(50)[first:last]) for first, last in pieces]]


@pytest.mark.parametrize(
    ("frequency", "label"), [(49.8, "50 Hz hum removed"), (60.1, "60 Hz hum removed"), (0, "no hum found")]
)
def test_the_mains_is_found(tmp_path, frequency, label):
    with open_study(written(tmp_path, frequency)) as study:
        assert Viewport(study, View(mains=AUTO)).hum_label == label


@pytest.mark.parametrize("mains", [None, 50, 60])
def test_a_stored_choice_opens(study, mains):
    assert Viewport(study, View.from_json({"mains": mains})).mains == mains


@pytest.mark.parametrize("start", [0, 1_234_000, 5_000_000, 11_400_000])
def test_a_humming_trace_is_the_same_on_any_page(tmp_path, start):
    span = Span(start, start + 600_000)
    with open_study(written(tmp_path, 50.13)) as study:
        short, long = (
            load_page(study.recording, study.channels, page, list(Pane), 50)
            for page in (span, Span(0, 12_000_000))
        )
    for pane in Pane:
        one, other = (page.curves[pane][0][0].within(span).samples for page in (short, long))
        assert one == pytest.approx(other, abs=0.01)
        assert one.std() < 1.2


def test_each_piece_between_gaps_is_fitted_alone():
    page = load_page(Broken(), ["A1-A2"], Span(1_500_000, 3_000_000), [Pane.UNFILTERED], 50)
    before, _, scrap, after = page.curves[Pane.UNFILTERED][0]
    assert max(before.samples.std(), after.samples.std()) < 1.5
    assert scrap.samples == pytest.approx(humming(50)[4600:4900])
    assert (
        len(load_page(Broken(), ["A1-A2"], Span(3_000_000, 3_600_000), list(Pane), 50).curves[Pane.RIPPLE][0])
        == 1
    )


@pytest.mark.parametrize("length", [600_000, 10_000_000])
def test_a_page_loads_within_a_tenth_of_a_second(study, length):
    span = Span(5_000_000, 5_000_000 + length)
    load = partial(load_page, study.recording, study.channels[:10], span, [Pane.UNFILTERED], 50)
    assert min(timeit.repeat(load, number=1, repeat=5)) < 0.1


def test_removing_hum_loads_no_scipy(tmp_path):
    code = """
import sys, hfodesk, hfodesk.gui.main_window
from hfodesk.workflows.viewing import pages, viewport
port = viewport.Viewport(study := hfodesk.open_study(sys.argv[1]), viewport.View(mains="auto"))
pages.load_page(study.recording, port.channels, port.view.span, port.view.panes, port.mains)
print(port.mains, "scipy" in sys.modules)
"""
    said = subprocess.check_output([sys.executable, "-c", code, written(tmp_path, 50)], text=True)
    assert said.split() == ["50", "False"]
