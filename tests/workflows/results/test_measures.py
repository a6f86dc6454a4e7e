import numpy as np
import openpyxl
import pytest

import hfodesk
from hfodesk.analysis.auc import auc
from hfodesk.marks import Kind, MarkTable, Origin
from hfodesk.simulate import write_edf
from hfodesk.store import Site
from hfodesk.workflows.results.measures import measures
from tests.layers import covering
from tests.transients import burst, coloured, spike
from tests.workflows.validation.test_sample import judged, made_run

NAMES = ["A1-A2", "A2-A3", "A3-A4", "A4-A5"]
# By channel: the seconds of ripples, of fast ripples and of spikes.
EVENTS = [((5, 10, 15), (5, 20), (5, 10)), ((5,), (), ()), ((5, 10), (), ()), ((), (), ())]


@pytest.fixture
def known(tmp_path):
    times, signals, tables = np.arange(60_000) / 2000, [], []
    for place, (name, (ripples, fast, spikes)) in enumerate(zip(NAMES, EVENTS, strict=True)):
        signal = coloured(len(times), 2000, 2, np.random.default_rng(place)) + sum(
            spike(times - at, 0.007, 500) for at in spikes
        )
        for kind, hertz, centres in ((Kind.RIPPLE, 140, ripples), (Kind.FAST_RIPPLE, 380, fast)):
            signal += sum(burst(times - at, hertz, 8, 20) for at in centres)
            middles = np.array(centres) * 1e6
            tables.append(MarkTable.build(name, middles - 20_000, middles + 20_000, kind, Origin.DRAWN))
        signals.append(signal)
    (tmp_path / "cohort").mkdir()
    write_edf(tmp_path / "cohort" / "sub-01.edf", NAMES, 2000, np.array(signals))
    with hfodesk.open_study(tmp_path / "cohort" / "sub-01.edf") as study:
        study.store.add(covering(study, "A", MarkTable.concatenate(tables).renumbered()))
        yield study


def test_the_auc_counts_pairs_and_keeps_a_width_when_it_is_one():
    assert auc([3, 1], [1, 2, 0]).value == pytest.approx(4.5 / 6)
    perfect = auc([2] * 5, [1] * 5)
    low = perfect.low
    # At the lower limit, the distance to 1 is 1.96 standard errors.
    assert (1 - low) ** 2 == pytest.approx(
        1.96**2 * low * (1 - low) * (1 + 4 * ((1 - low) / (2 - low) + low / (1 + low))) / 25, rel=0.01
    )
    assert (perfect.value, perfect.high, low < 0.7) == (1, 1, True)


def test_kinds_of_event_the_auc_and_the_share_resected(known, cli, tmp_path):
    rows = zip(NAMES, "1100", "1000", strict=True)
    (tmp_path / "sites.tsv").write_text("name\tsoz\tresected\n" + "\n".join(map("\t".join, rows)), "utf-8")
    found = cli(
        "rates", known.recording.path, "A", "--regions", tmp_path / "sites.tsv", "--measures", "--json"
    )["measures"]
    assert found["channels"]["A1-A2"] == {
        "hfo": 8, "ripple": 6, "fast_ripple": 4, "ripple_on_spike": 4, "ripple_off_spike": 2,
        "fast_ripple_on_spike": 2, "fast_ripple_off_spike": 2, "ripple_with_fast_ripple": 2,
    }  # fmt: skip
    assert (found["auc"]["hfo"]["value"], found["resected"]["hfo"]) == pytest.approx((3 / 4, 4 / 7))
    cli("rates", known.recording.path.parent, "A", "--measures", "-o", tmp_path / "t.xlsx")
    _, first, *_ = openpyxl.load_workbook(tmp_path / "t.xlsx")["Patients"].values
    assert first[:5] == ("sub-01", "sub-01.edf", "count", "HFOs", 0.75)
    for source in (known.recording.path, known.recording.path.parent):
        cli("report", source, "--layer", "A", "-o", page := tmp_path / f"{source.name}.html")
        assert "They recommend nothing." in page.read_text("utf-8")
    assert "Weiss SA" in (tmp_path / "sub-01.edf.html").read_text("utf-8")


def test_what_cannot_be_known_is_withheld_with_its_reason(known):
    known.set_sites({"A1-A2": Site("", True), "A2-A3": Site("", False)})
    known.set_resected({"A1-A2": True, "A2-A3": False})
    found = measures(known, known.layer("A"))
    assert (found.auc, found.resected) == ({}, {})
    assert "two channels inside" in found.notes[0]
    assert "it is not said whether A3-A4 were" in found.notes[1]


def test_a_sample_has_no_rates_on_spikes(study):
    made_run(study)
    found = measures(study, judged(study, 10)[0])
    assert "need a verdict on every candidate" in found.notes[0]
    assert "ripple_on_spike" not in found.channels[study.channels[0]]
