"""Rates from a sample of verdicts."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.rate_intervals import Interval
from hfodesk.analysis.rates import Rate, Sample, Timing
from hfodesk.analysis.sampling.estimate import Floats, estimate
from hfodesk.analysis.subtypes import EventType
from hfodesk.caveats import Caveat, badge, note, withheld
from hfodesk.errors import HfoDeskError
from hfodesk.marks import HFO_KINDS, Coverage, Kind, Layer, Role, Spans
from hfodesk.marks.candidates import is_within
from hfodesk.marks.table import Rows
from hfodesk.marks.verdicts import SAMPLED, VERDICT, Verdict
from hfodesk.plurals import counted
from hfodesk.recording.source import listed
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.validation.pool import Pool, Standing, tally_of

# Each channel's rates by type.
Counted = dict[str, dict[EventType, Rate]]

# The kinds that an event of each type holds. The bands come first, since they bound the others.
_KINDS = {
    EventType.RIPPLE: [Kind.RIPPLE],
    EventType.FAST_RIPPLE: [Kind.FAST_RIPPLE],
    EventType.HFO: [Kind.HFO],
    EventType.TOGETHER: [Kind.RIPPLE, Kind.FAST_RIPPLE],
}
_PARTS_OF = {
    EventType.TOGETHER: (EventType.RIPPLE, EventType.FAST_RIPPLE),
    **dict.fromkeys((EventType.RIPPLE_ON_SPIKE, EventType.RIPPLE_OFF_SPIKE), (EventType.RIPPLE,)),
    **dict.fromkeys(
        (EventType.FAST_RIPPLE_ON_SPIKE, EventType.FAST_RIPPLE_OFF_SPIKE), (EventType.FAST_RIPPLE,)
    ),
}
_CURE = "Go on in the order Sample, in the Validate panel, or judge every candidate."


def is_sample(layer: Layer) -> bool:
    """Whether it is an unfinished validation with verdicts that were drawn at random."""
    unfinished = layer.role is Role.VALIDATION and bool(layer.as_validation.unjudged)
    return unfinished and bool((layer.all_marks.extra(SAMPLED) > 0).any())


def check_order(layer: Layer) -> None:
    """Verdicts by confidence or by size leave only scraps of time fully judged, and those are not typical."""
    if layer.role is not Role.VALIDATION or not layer.as_validation.unjudged:
        return
    judged = layer.all_marks.take(layer.all_marks.extra(VERDICT) > 0)
    if 2 * is_within(judged, layer.seen_hfo).sum() < len(judged):
        raise HfoDeskError(
            f'"{layer.name}" has no rates yet: the order of its {counted(len(judged), "verdict")} says '
            f"nothing about the other {counted(layer.as_validation.unjudged or 0, 'candidate')}. {_CURE}"
        )


@dataclass(frozen=True, eq=False)
class PartialVerdicts:
    """An unfinished validation, with its run's candidates."""

    # The validation, covering the time that it would once finished.
    layer: Layer
    pool: Pool

    @classmethod
    def of(cls, study: Study, layer: Layer) -> PartialVerdicts | None:
        """None for any other layer, and for verdicts that are no sample and have lost their run."""
        if layer.role is not Role.VALIDATION or not layer.as_validation.unjudged or layer.as_validation.audit:
            return None
        if (run := study.run_of(layer)) is None:
            if not is_sample(layer):
                return None
            raise HfoDeskError(
                f'"{layer.name}" is a sample, so its rates need the run "{layer.as_validation.run}", '
                "which this study lacks. Ask its reviewer to send their layer again; the run comes with it."
            )
        candidates = study.candidates(run, layer.also_excluded)
        verdicts = candidates.verdicts_in(layer)
        as_if = np.where(candidates.need_verdict, Verdict.REJECT, verdicts).astype(np.uint8)
        finished = replace(candidates.covering(layer, as_if, run.seen_hfo.channels), settings=layer.settings)
        return cls(finished, Pool(run.all_marks, candidates, verdicts, candidates.values_in(layer, SAMPLED)))

    @property
    def is_classified(self) -> bool:
        """Whether the verdicts tell what share of the rest would be ripples, and what share fast ripples."""
        marks, unclassified = self.layer.marks, self.pool.marks.counted.is_kind([Kind.HFO]).any()
        return not marks.is_kind([Kind.HFO]).any() and not (
            unclassified and not marks.is_kind(HFO_KINDS).any()
        )

    def has_finished(self, time: Spans) -> bool:
        """Whether every candidate in this time has its verdict."""
        marks, pending = self.pool.marks, self.pool.verdicts == Verdict.PENDING
        return not (
            self.pool.candidates.need_verdict & pending & time.overlaps(marks.starts, marks.stops)
        ).any()

    def rows_within(self, covered: Coverage) -> Rows:
        """Those of the candidates that count."""
        return np.flatnonzero(self.pool.candidates.need_verdict & is_within(self.pool.marks, covered))

    def estimated(self, known: Counted, covered: Coverage) -> tuple[Counted, list[Caveat]]:
        """`known` has the rates of the accepted and added events. All of `covered` informs the estimates."""
        result, caveats = {name: dict(rates) for name, rates in known.items()}, []
        for events, kinds in _KINDS.items():
            standings = {name: self.pool.standing(name, kinds, time) for name, time in covered.items()}
            if events is EventType.HFO and not any(each.in_sample.any() for each in standings.values()):
                raise HfoDeskError(
                    f'"{self.layer.name}" has no rates yet: none of its verdicts here is a random sample of '
                    f"the candidates that are left. {_CURE}"
                )
            caveats += self._estimate(events, standings, result)
        return result, caveats

    def split(
        self,
        counted: Counted,
        band: Kind,
        sides: Sequence[EventType],
        rows: Rows,
        on_spike: Floats,
        covered: Coverage,
    ) -> list[Caveat]:
        """Turns a band's counts on and off spikes into estimates. `on_spike` is that of these candidates."""
        flags = np.full(len(self.pool.marks), np.nan)
        flags[rows] = on_spike
        by_side: list[dict[str, Standing]] = [{}, {}]
        for name, time in covered.items():
            events = self.pool.events(name)
            on, off = (events.any(flags[events.rows] == flag) for flag in (1, 0))
            by_side[0][name] = self.pool.standing(name, [band], time, on)
            by_side[1][name] = self.pool.standing(name, [band], time, off & ~on)
        return [
            each
            for events, part in zip(sides, by_side, strict=True)
            for each in self._estimate(events, part, counted)
        ]

    def _estimate(self, events: EventType, standings: dict[str, Standing], counted: Counted) -> list[Caveat]:
        """Turns the counts of one type into estimates, or takes them out if no verdict tells of that type."""
        names = [name for name in standings if events in counted.get(name, {})]
        waiting = [name for name in names if (standings[name].rest & standings[name].fits).any()]
        if waiting and not any((each.in_sample & each.fits).any() for each in standings.values()):
            for name in names:
                del counted[name][events]
            return [
                withheld("none_judged", f"No rate of {events.plural}: the sample holds none yet. Judge more.")
            ]
        for name, more in zip(standings, _expected(list(standings.values())), strict=True):
            if name in names:
                known = counted[name][events]
                count, low, high = (known.count + more).tolist()
                count = min(max(_consistent(events, count, counted[name]), low), high)
                counted[name][events] = self._rate(name, known, standings[name], count, (low, high))
        if events in _KINDS and (unseen := [name for name in waiting if not standings[name].judged]):
            text = f"No {events.plural} were judged on {listed(unseen)}"
            return [
                note("judged_elsewhere", f"{text}, so the estimate there follows other channels.", unseen)
            ]
        return []

    def _rate(self, channel: str, known: Rate, standing: Standing, count: float, bounds: Interval) -> Rate:
        """The estimate, with the events that are expected shared among the candidates without a verdict."""
        assert known.timing is not None
        fitting = standing.rest & standing.fits
        rest = fitting if fitting.any() or count == known.count else standing.rest
        others = rest | (standing.fits & ~standing.accepted)
        starts = np.append(known.timing.starts, self.pool.events(channel).starts[others])
        chance = (count - known.count) / max(rest.sum(), 1)
        weights = np.append(np.ones(len(known.timing.starts)), chance * rest[others])
        order, (low, high) = np.argsort(starts, kind="stable"), bounds
        return Rate(
            count,
            known.minutes,
            Timing(starts[order], known.timing.covered, weights[order]),
            Sample(
                standing.judged,
                standing.candidates,
                low / known.minutes,
                high / known.minutes,
                standing.sampled,
            ),
        )


def estimate_caveat(found: Rates) -> Caveat:
    """What an estimate rests on. These are the sums of its table's columns."""
    samples = [sample for each in found.channels.values() if (sample := each.rates[found.main].sample)]
    judged, sampled = sum(each.judged for each in samples), sum(each.sampled for each in samples)
    candidates = counted(sum(each.candidates for each in samples), "candidate")
    drawn = "all" if sampled == judged else f"{sampled:,} of them"
    return badge(
        "estimate",
        f'The rates of "{found.name}" are estimates from {counted(judged, "verdict")} on {candidates}, '
        f"{drawn} drawn at random.",
    )


def _expected(standings: list[Standing]) -> NDArray[np.float64]:
    """For each channel, the events beyond the accepted ones: the estimate, and the ends of its range."""
    more = np.zeros((3, len(standings)))
    for fits in (True, False):
        tally = tally_of([each.tallied(each.fits == fits) for each in standings])
        # Candidates of another type matter only to a reviewer who changes kinds.
        if fits or tally.sample_accepted.any():
            found = estimate(tally)
            more += np.array([found.count, found.low, found.high]) - tally.accepted
    return more.T


def _consistent(events: EventType, count: float, rates: Mapping[EventType, Rate]) -> float:
    """The count, within what the bands' estimates allow. Estimated apart, they could contradict it."""
    bands = [rates[band].count for band in (EventType.RIPPLE, EventType.FAST_RIPPLE) if band in rates]
    if events is EventType.HFO:
        return min(max([count, *bands]), sum(bands) if len(bands) == 2 else math.inf)
    wholes = [rates[band].count for band in _PARTS_OF.get(events, ()) if band in rates]
    return min([count, *wholes])
