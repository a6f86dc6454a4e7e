"""Validating a sample from a script, on made-up runs whose true candidates are known."""

from dataclasses import replace

import numpy as np
import pytest

import hfodesk
from hfodesk import HfoDeskError
from hfodesk.marks import Kind, Layer, MarkTable, Origin, Role, Span
from hfodesk.marks.coverage import Coverage
from hfodesk.marks.exclusions import Exclusion
from hfodesk.marks.spans import Spans
from hfodesk.marks.verdicts import SAMPLED, Verdict
from hfodesk.reporting.items import Text
from hfodesk.reporting.rates import heat_map, rates_items
from hfodesk.workflows.results.counting import rates
from hfodesk.workflows.results.stability import check_stability
from hfodesk.workflows.validation.candidates import Arrangement
from hfodesk.workflows.validation.editor import Validation

COUNTS = (300, 200, 100, 40, 10, 0)
SHARES = (0.3, 0.9, 0.6, 0.6, 0.5, 0)
MINUTES = 70 / 60


def made_run(study, counts=COUNTS, kinds=(Kind.RIPPLE,)):
    """Candidates 200 ms apart. Those with a confidence over one half are true."""
    random, tables, channels = np.random.default_rng(5), [], study.channels[: len(counts)]
    for name, count, share in zip(channels, counts, SHARES, strict=False):
        starts = 200_000 * (1 + random.permutation(340)[:count])
        confidence = (random.random(count) + (random.random(count) < share)) / 2
        codes = random.choice([kind.code for kind in kinds], count)
        tables.append(
            MarkTable.build(name, starts, starts + 40_000, codes, Origin.DETECTED, {"confidence": confidence})
        )
    seen = Coverage.uniform(channels, Spans.of([study.whole]))
    run = Layer(
        "run", Role.DETECTOR, study.recording.fingerprint, MarkTable.concatenate(tables).renumbered(), seen
    )
    study.store.add(run)
    return run


def is_true(mark):
    return mark.extras["confidence"] > 0.5


def true_rates(run, kind=None):
    true = [mark for mark in run.marks if is_true(mark) and kind in (None, mark.kind)]
    return {name: sum(mark.channel == name for mark in true) / MINUTES for name in run.seen_hfo.channels}


def judged(
    study, count, reviewer="A", verdict=lambda mark: "accept" if is_true(mark) else "reject", **options
):
    ids = []
    with hfodesk.validate(study, "run", reviewer, **options) as validation:
        while len(ids) < count and (mark := validation.current):
            ids.append(mark.id)
            validation.judge(verdict(mark))
    return study.layer(f"run validated by {reviewer}"), ids


def assert_ranges_hold(found, truth, kind=Kind.HFO):
    for name, own in found.channels.items():
        rate = own.kinds[kind]
        assert rate.sample.low - 1e-9 <= truth[name] <= rate.sample.high + 1e-9
        assert rate.interval[0] <= rate.sample.low + 1e-9
        assert rate.sample.high <= rate.interval[1]


def test_a_sample_gives_estimates_and_going_on_gives_the_exact_count(study):
    run = made_run(study)
    layer, first = judged(study, 120)
    found, truth = rates(study, layer), true_rates(run)
    assert found.is_estimate
    assert_ranges_hold(found, truth)
    samples = [own.kinds[Kind.HFO].sample for own in found.channels.values()]
    assert (tuple(each.candidates for each in samples), sum(each.judged for each in samples)) == (COUNTS, 120)
    # The detector's own ranking has these two the other way round.
    assert [own.rank for own in found.channels.values()][:2] == [2, 1]
    assert heat_map(found).values.mean(axis=1) == pytest.approx(
        [own.kinds[Kind.HFO].per_minute for own in found.channels.values()], rel=0.02
    )

    layer, rest = judged(study, 10_000)
    assert sorted(first + rest) == run.marks.ids.tolist()
    found = rates(study, layer)
    assert not found.is_estimate
    assert {name: own.kinds[Kind.HFO].per_minute for name, own in found.channels.items()} == pytest.approx(
        truth
    )


def test_an_estimate_is_called_one_wherever_it_is_shown(study, tmp_path):
    made_run(study)
    layer, _ = judged(study, 30)
    found = rates(study, layer)
    assert "estimates from 30 verdicts on 650 candidates, all drawn at random." in found.notes[0]
    assert 'A script gave verdicts in "run validated by A".' in found.notes
    assert not any("unfinished" in note for note in found.notes)
    assert all("estimate" in item.badges for item in rates_items(found) if not isinstance(item, Text))
    assert hfodesk.write_report(study, tmp_path / "report.html").layer == layer.name
    assert "estimate)</caption>" in (tmp_path / "report.html").read_text("utf-8")
    assert "The rates are estimates." in (tmp_path / "report.html").read_text("utf-8")
    assert "it is a sample" in check_stability(study, layer).verdict


def test_ripples_and_fast_ripples_are_estimated_apart(study):
    run = made_run(study, kinds=(Kind.RIPPLE, Kind.FAST_RIPPLE))
    layer, _ = judged(study, 150, verdict=lambda mark: "accept" if mark.kind is Kind.RIPPLE else "reject")
    own = rates(study, layer).channels[study.channels[0]].kinds
    ripples = sum(mark.kind is Kind.RIPPLE and mark.channel == study.channels[0] for mark in run.marks)
    assert own[Kind.RIPPLE].count == pytest.approx(ripples, rel=0.06)
    assert own[Kind.FAST_RIPPLE].count < 0.06 * ripples
    for each in rates(study, layer).channels.values():
        bands = [each.kinds[kind].count for kind in (Kind.RIPPLE, Kind.FAST_RIPPLE)]
        assert max(bands) - 1e-9 <= each.kinds[Kind.HFO].count <= sum(bands) + 1e-9


def test_unclassified_candidates_have_no_estimate_for_a_band_unless_verdicts_name_it(study):
    made_run(study, kinds=(Kind.HFO,))
    plain = rates(study, judged(study, 20)[0])
    assert all(list(own.kinds) == [Kind.HFO] for own in plain.channels.values())
    named = rates(study, judged(study, 60, "B", lambda _: "fast_ripple")[0]).channels[study.channels[0]].kinds
    assert named[Kind.FAST_RIPPLE].count > 10 * named[Kind.RIPPLE].count


def test_a_ripple_with_its_fast_ripple_is_drawn_and_counted_as_one_event(study):
    run = made_run(study, (50,))
    fast = run.marks.with_columns(kind=np.full(50, Kind.FAST_RIPPLE.code), id=run.marks.ids + 50)
    study.store.add(replace(run, all_marks=MarkTable.concatenate([run.marks, fast])), True)
    layer, ids = judged(study, 20, verdict=lambda _: "accept")
    assert [second - first for first, second in zip(ids[::2], ids[1::2], strict=True)] == [50] * 10
    rate = rates(study, layer).channels[study.channels[0]].kinds[Kind.HFO]
    assert (rate.sample.judged, rate.sample.candidates) == (20, 100)
    assert 40 < rate.count <= 50


def test_an_export_of_a_sample_says_that_it_is_one(study, edf, cli, tmp_path):
    made_run(study)
    layer, _ = judged(study, 5)
    warning, *_ = cli("export", edf, layer.name, "-o", tmp_path / "marks.tsv", "--json")["warnings"]
    assert "is a sample: 645 candidates lack a verdict" in warning
    sample = cli("rates", edf, layer.name, "--json")["channels"][study.channels[0]]["sample"]
    assert (list(sample), sample["candidates"]) == (["judged", "candidates", "low", "high", "sampled"], 300)


def test_unsure_verdicts_widen_the_range(study):
    made_run(study, (100,))
    sure = rates(study, judged(study, 90, "A", lambda _: "reject")[0])
    unsure = rates(study, judged(study, 90, "B", lambda mark: "unsure" if is_true(mark) else "reject")[0])
    high = [
        found.channels[study.channels[0]].kinds[Kind.HFO].sample.high * MINUTES for found in (sure, unsure)
    ]
    assert high[1] > 20 > high[0]


def by_confidence(study, run, count):
    validation = Validation(study, run, "A")
    validation.arrange(Arrangement("confidence"))
    assert "say nothing about the other candidates" in validation.arrangement.caveat
    for _ in range(count):
        validation.judge(Verdict.ACCEPT if is_true(validation.current) else Verdict.REJECT)
    validation.close()
    return validation.layer


@pytest.mark.parametrize("sampled_before", [0, 60])
def test_verdicts_by_confidence_are_known_but_say_nothing_of_the_rest(study, sampled_before):
    run = made_run(study, COUNTS[:3])
    judged(study, sampled_before)
    with pytest.raises(HfoDeskError, match=r"no rates yet.*order Sample"):
        rates(study, by_confidence(study, run, 280))
    assert_ranges_hold(rates(study, judged(study, 60)[0]), true_rates(run))


def test_a_second_reviewer_gets_the_first_ones_sample_whatever_their_verdicts(study):
    made_run(study)
    _, first = judged(study, 80)
    _, second = judged(study, 80, "B", lambda mark: "reject" if is_true(mark) else "accept")
    _, other_seed = judged(study, 80, "C", seed=1)
    assert sorted(first) == sorted(second)
    assert len(set(first) & set(other_seed)) < 30


def test_stopping_and_going_on_changes_nothing(study):
    made_run(study)
    _, at_once = judged(study, 40)
    study.store.set_aside("run validated by A")
    assert judged(study, 17)[1] + judged(study, 23)[1] == at_once


def test_an_exclusion_leaves_the_estimate_of_the_other_time(study):
    run = made_run(study)
    layer, _ = judged(study, 150)
    study.exclude([Exclusion(None, Span.from_seconds(35.1, 70))])
    early = replace(run, all_marks=run.marks.take(run.marks.starts < 35_100_000))
    truth = {name: rate * 70 / 35.1 for name, rate in true_rates(early).items()}
    assert_ranges_hold(rates(study, layer), truth)


def test_a_clicked_candidate_is_no_part_of_the_sample_and_none_can_be_skipped(study):
    run = made_run(study)
    validation = Validation(study, run, "A")
    drawn = validation.current
    validation.skip()
    assert validation.current == drawn
    clicked = next(mark for mark in run.marks if mark.id != drawn.id)
    validation.go_to_first([clicked.id])
    validation.judge(Verdict.ACCEPT)
    validation.judge(Verdict.ACCEPT)
    assert [mark.id for mark in validation.layer.marks if SAMPLED in mark.extras] == [drawn.id]
    validation.close()


def test_bad_calls_name_their_cure(study):
    made_run(study, (1,))
    with pytest.raises(HfoDeskError, match=r"hfodesk\.detect"):
        hfodesk.validate(study, 3, "A")
    with hfodesk.validate(study, "run", "A", sample=False) as validation:
        with pytest.raises(HfoDeskError, match="Choose from: accept, reject"):
            validation.judge("yes")
        validation.judge("accept")
        with pytest.raises(HfoDeskError, match="Every candidate"):
            validation.judge("accept")
    assert (validation.current, validation.settled, len(validation.layer.marks)) == (None, True, 1)
