import numpy as np
import pytest

from hfodesk.analysis.drift.verdict import Measure
from hfodesk.marks import Kind
from hfodesk.reporting.stability import stability_items
from hfodesk.simulate import write_edf
from hfodesk.workflows.results.stability import check_stability
from hfodesk.workflows.study.study import open_study
from tests.layers import covering, table

EVENLY = np.arange(1, 300, 3)


@pytest.fixture
def five_minutes(tmp_path):
    path = tmp_path / "long.edf"
    write_edf(path, ["A1-A2", "A2-A3"], 1000, np.tile(np.sin(np.arange(300_000) / 10), (2, 1)))
    with open_study(path) as opened:
        yield opened


def marked(study, seconds, kinds=(Kind.RIPPLE,)):
    """The kinds follow one another, each for an equal share of the events."""
    rows = (
        (kinds[place * len(kinds) // len(seconds)], 1000 * at, 1000 * at + 50, study.channels[0])
        for place, at in enumerate(seconds)
    )
    return covering(study, "A", table(*rows))


@pytest.mark.parametrize(
    ("seconds", "standing", "stable", "wants_more", "words"),
    [
        (EVENLY, "stable", True, False, "No drift found among the 100 events of these 5.0 min."),
        (np.arange(200, 300), "unstable", False, True, "Not yet stable: mark five more minutes."),
        ([150], "too little", None, False, "Too little to judge: there is 1 event, and it takes 16"),
        (150 + np.arange(20) / 5, "too little", None, False, "20 events, or 4 if those in the same second"),
    ],
)
def test_each_standing(five_minutes, cli, seconds, standing, stable, wants_more, words):
    layer = marked(five_minutes, seconds)
    check = check_stability(five_minutes, layer)
    assert (check.standing, check.stable, check.wants_more) == (standing, stable, wants_more)
    assert words in check.verdict
    five_minutes.store.add(layer)
    printed = cli("stability", five_minutes.recording.path, "A", "--json")
    assert (printed["standing"], printed["stable"]) == (standing, stable)
    assert (printed["stable_from"] is not None) is bool(stable)


def test_a_close_verdict_is_borderline_and_asks_for_more(five_minutes, monkeypatch):
    monkeypatch.setattr("hfodesk.analysis.drift.verdict._trend", lambda *_: Measure(0.95, 1))
    check = check_stability(five_minutes, marked(five_minutes, EVENLY))
    assert (check.standing, check.stable, check.wants_more) == ("borderline", None, True)
    assert check.result.stable_from is None
    assert stability_items(check)[0].text.startswith("Borderline")


def test_bands_are_not_used_beside_unclassified_hfos(five_minutes):
    def stable(*kinds):
        layer = marked(five_minutes, EVENLY, kinds)
        return check_stability(five_minutes, layer).stable

    assert stable(Kind.RIPPLE, Kind.FAST_RIPPLE) is False
    assert stable(Kind.RIPPLE, Kind.HFO) is True
    assert stable(Kind.HFO, Kind.FAST_RIPPLE) is True
