import threading

import numpy as np
import pytest

from hfodesk import open_study
from hfodesk.analysis.auc import auc
from hfodesk.analysis.rates import Rate, Sample
from hfodesk.analysis.subtypes import EventType
from hfodesk.errors import Cancelled, HfoDeskError
from hfodesk.reporting.measures import measures_items
from hfodesk.simulate import write_edf
from hfodesk.store import Site
from hfodesk.workflows.results.measure_summary import HFO_TYPES, summarised
from hfodesk.workflows.results.measures import measures
from hfodesk.workflows.results.rates import ChannelRates, Rates
from hfodesk.workflows.study.sites import read_sites
from tests.cohorts import copies
from tests.layers import covering, table
from tests.transients import burst, spike
from tests.workflows.validation.test_sample import judged, made_run, true_rates


def test_the_auc_counts_pairs_and_keeps_an_interval_at_one():
    # Of nine pairs, six are won and one is tied.
    assert auc([2, 3, 5], [0, 2, 4]).value == pytest.approx(6.5 / 9)
    # With three a side, the limit solves 9 (1 - t)(2 - t)(1 + t) = z^2 t (4 + 5 t - 5 t^2).
    t = np.polynomial.Polynomial([0, 1])
    roots = (9 * (1 - t) * (2 - t) * (1 + t) - 3.841459 * t * (4 + 5 * t - 5 * t**2)).roots()
    (low,) = [root.real for root in roots if 0 < root.real < 1]
    assert auc([4, 5, 6], [1, 2, 3]) == pytest.approx((1, low, 1), abs=1e-5)


def summary(*rows):
    channels = {str(at): ChannelRates({EventType.HFO: rate}, site) for at, (rate, site) in enumerate(rows)}
    return summarised(Rates(None, EventType.HFO, (), channels, {}, {}, []))


def test_the_share_is_of_rates_on_channels_with_an_entry():
    cut, kept = Site(soz=True, resected=True), Site(soz=False, resected=False)
    found = summary((Rate(6, 2), cut), (Rate(1, 1), kept), (Rate(50, 2), Site()), (Rate(9, 0.1), kept))
    assert found.summaries[EventType.HFO].resected == (0.75, None)
    assert found.summaries[EventType.HFO].auc is None
    assert "1 inside and 1 outside" in found.notes[0]
    found = summary(
        (Rate(6, 1, None, Sample(1, 9, 4, 8, 1)), cut), (Rate(2, 1, None, Sample(1, 9, 2, 4, 1)), kept)
    )
    assert found.is_estimate
    assert found.summaries[EventType.HFO].resected == (0.75, (0.5, 0.8))


def test_planted_events_fall_into_their_types(tmp_path):
    time = np.arange(120_000) / 2000
    samples = np.random.default_rng(0).normal(0, 2, len(time))
    rows = []
    events = [(120, 1), (120, 1), (120, 0), (120, 0), (120, 0), (350, 1), (350, 0)]
    for at, (hz, on) in enumerate(events, 1):
        samples += burst(time - at, hz, 8, 30) + on * spike(time - at, 0.008, 400)
        rows.append(("ripple" if hz < 250 else "fast_ripple", at * 1000 - 25, at * 1000 + 25))
    samples += burst(time - 3, 350, 8, 30)
    rows.append(("fast_ripple", 2988, 3012))
    write_edf(tmp_path / "x.edf", ["X"], 2000, samples[None])
    with open_study(tmp_path / "x.edf") as study:
        layer = covering(study, "L", table(*rows))
        found = measures(study, layer).channels["X"].rates
        assert [found[kind].per_minute for kind in HFO_TYPES] == [7, 5, 3, 2, 3, 1, 2, 1]
        unclassified = measures(study, covering(study, "U", table(*rows, ("hfo", 9000, 9050))))
        assert list(unclassified.channels["X"].rates) == [EventType.SPIKE, EventType.HFO]
        assert "not classified" in " ".join(unclassified.notes)
        cancel = threading.Event()
        cancel.set()
        with pytest.raises(Cancelled):
            measures(study, layer, cancel=cancel)


def test_a_list_of_resected_contacts_keeps_the_zone(study, tmp_path):
    study.set_sites({"A1-A2": Site("hippocampus", True)})
    path = tmp_path / "cut.tsv"
    path.write_text("name\tresected\nA1\t1\nA2\t0\nA3\t0\n")
    study.set_sites(read_sites(study, path))
    assert study.site("A1-A2") == Site("hippocampus", True, True)
    assert [study.site(name).resected for name in ("A2-A3", "A3-A4")] == [False, None]
    path.write_text("name\tresected\nA1\tpartly\n")
    with pytest.raises(HfoDeskError, match="for the resection"):
        read_sites(study, path)


def test_a_patients_recordings_are_pooled(edf, tmp_path, cli):
    names = ["sub-1/a.edf", "sub-1/b.edf", "sub-2/a.edf"]
    folder = copies(edf, tmp_path / "cohort", names)
    for name, cut, kept in zip(names, (3, 0, 1), (1, 1, 3), strict=True):
        with open_study(folder / name) as study:
            places = ["A1-A2"] * cut + ["A2-A3"] * kept
            marks = table(*(("ripple", at * 1000, at * 1000 + 50, on) for at, on in enumerate(places, 1)))
            study.store.add(covering(study, "L", marks))
            if cut:
                study.set_sites({"A1-A2": Site(resected=True), "A2-A3": Site(resected=False)})
    found = cli("rates", folder, "L", "--measures", "-o", tmp_path / "all.tsv", "--json")["patients"]
    assert [own["types"]["hfo"]["resected_share"] for own in found.values()] == pytest.approx([0.6, 0.25])
    assert "sub-1\t2\tAll HFOs" in (tmp_path / "all_measures.tsv").read_text("utf-8")
    one = cli("rates", folder / names[0], "L", "--measures", "-o", tmp_path / "one.csv", "--json")
    assert one["measures"]["types"]["ripple"]["resected_share"] == pytest.approx(0.75)
    assert (tmp_path / "one_measures_by_channel.csv").exists()


def test_a_sample_is_estimated_or_withheld(study):
    run = made_run(study)
    layer, _ = judged(study, 120)
    truth = true_rates(run)
    study.set_sites({name: Site("", at < 3, at < 1) for at, name in enumerate(truth)})
    found = measures(study, layer)
    low, high = found.summaries[EventType.HFO].resected.bounds
    assert low < next(iter(truth.values())) / sum(truth.values()) < high
    # Subtypes come from the same sample, and so are no more than the ripples.
    assert 0 < found.summaries[EventType.RIPPLE_ON_SPIKE].count < found.summaries[EventType.RIPPLE].count
    assert all("estimate" in item.badges for item in measures_items(found) if hasattr(item, "title"))
