"""Rates that would mislead are withheld, or are not ranked, drawn or tested."""

from dataclasses import replace

import numpy as np
import pytest

from hfodesk import detect, open_study
from hfodesk.analysis.subtypes import EventType
from hfodesk.marks import Coverage, Kind, Role, Spans
from hfodesk.reporting.maps.items import rate_figures
from hfodesk.simulate import write_edf
from hfodesk.store import Site
from hfodesk.workflows.results.counting import rates
from hfodesk.workflows.study.positions import positions_of
from tests.layers import covering, ms, table
from tests.workflows.results.test_rates import ripples
from tests.workflows.validation.test_sample import MINUTES, judged, made_run


def codes(found):
    return {caveat.code for caveat in found.caveats}


def test_one_mark_on_a_glimpsed_channel_is_no_hot_spot(study):
    marks = table(*ripples("A1-A2", 21), ("ripple", 30_100, 30_160, "B1-B2"))
    seen = Coverage.uniform(study.channels[:6], Spans.of([ms(0, 60_000)]))
    seen |= Coverage.uniform(study.channels[6:], Spans.of([ms(30_000, 30_600)]))
    study.set_sites({name: Site("", name.startswith("B")) for name in study.channels})
    found = rates(study, replace(covering(study, "A", marks), seen_hfo=seen, seen_spike=Coverage()))
    assert list(found.comparable) == list(study.channels[:6])
    assert (found.channels["A1-A2"].rank, found.channels["B1-B2"].rank, found.zones) == (1, None, None)
    bars = rate_figures(found, positions_of(study))[0]["channels"].channels
    assert [(bar.rate, bar.absence) for bar in bars[6:]] == [(None, "too little reviewed")] * 6


def test_an_unfinished_validation_in_time_order_ranks_no_channel(study):
    made_run(study)
    found = rates(study, judged(study, 30, sample=False)[0])
    assert found.channels
    assert not any(channel.rank for channel in found.channels.values())


def test_time_at_the_rail_is_not_analysed_time(tmp_path):
    samples = np.random.default_rng(0).normal(0, 20, (3, 60_000))
    samples[0, 10_000:50_000] = 3000
    write_edf(tmp_path / "rail.edf", ["A1", "A2", "A3"], 1000, samples)
    with open_study(tmp_path / "rail.edf") as study:
        found = rates(study, detect(study, "rms", jobs=1))
    seconds = [60 * channel.rates[EventType.HFO].minutes for channel in found.channels.values()]
    assert seconds == pytest.approx([20, 60], abs=1)


def test_one_yes_to_three_unsure_estimates_what_judging_all_counts(study):
    made_run(study, counts=(320,))
    verdicts = iter(["accept", "unsure", "unsure", "unsure"] * 80)
    totals = [
        rates(study, judged(study, count, verdict=lambda _: next(verdicts))[0]).comparable["A1-A2"].per_minute
        for count in (80, 240)
    ]
    assert totals == pytest.approx([80 / MINUTES] * 2)


def test_only_unsure_verdicts_give_no_events_and_no_first_rank(study):
    made_run(study)
    found = rates(study, judged(study, 60, verdict=lambda _: "unsure")[0])
    assert {rate.per_minute for rate in found.comparable.values()} == {0}
    assert not any(channel.rank for channel in found.channels.values())


def test_a_kind_of_which_none_was_judged_has_no_rate(study):
    run = made_run(study, counts=(300,))
    marks = run.all_marks
    rare = replace(marks[299], kind=Kind.FAST_RIPPLE)
    study.store.add(replace(run, all_marks=marks.edited([rare.id], type(marks).of([rare]))), replace=True)
    layer, ids = judged(study, 5)
    assert rare.id not in ids
    found = rates(study, layer)
    assert set(found.channels["A1-A2"].kinds) == {Kind.RIPPLE, Kind.HFO}
    assert "none_judged" in codes(found)


@pytest.mark.parametrize(("rate", "low_pass", "bands"), [(600, None, 1), (2000, 150, 0), (2000, None, 2)])
def test_a_band_that_the_recording_cannot_hold_has_no_rate(tmp_path, rate, low_pass, bands):
    path = tmp_path / "r.edf"
    write_edf(path, ["A1-A2"], rate, np.random.default_rng(0).normal(0, 20, (1, 60 * rate)))
    if low_pass:
        content = bytearray(path.read_bytes())
        signals = int(content[252:256])
        start = 256 + 136 * signals
        content[start : start + 8] = f"LP:{low_pass}Hz".encode()
        path.write_bytes(content)
    with open_study(path) as study:
        for role in (Role.VISUAL, Role.DETECTOR):
            found = rates(study, covering(study, "A", table(*ripples("A1-A2", 5)), role=role))
            kinds = set(found.channels["A1-A2"].kinds)
            assert kinds & {Kind.RIPPLE, Kind.FAST_RIPPLE} == set([Kind.RIPPLE, Kind.FAST_RIPPLE][:bands])


def test_three_channels_are_described_by_their_median_and_range(study):
    counts = dict(zip(study.channels, [33, 27, 27, 1, 0, 0], strict=False))
    study.set_sites({name: Site("", count > 1) for name, count in counts.items()})
    marks = table(*(row for name, count in counts.items() for row in ripples(name, count)))
    inside = rates(study, covering(study, "A", marks, ms(0, 60_000))).zones.inside
    assert (inside.median, inside.range, inside.interval) == (27, (27, 33), None)
