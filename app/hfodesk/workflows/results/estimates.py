"""Rates from a sample of verdicts."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.rates import Rate, Sample
from hfodesk.analysis.sampling.estimate import estimate
from hfodesk.errors import HfoDeskError
from hfodesk.marks import HFO_KINDS, Coverage, Kind, Layer, Role, Spans
from hfodesk.marks.verdicts import SAMPLED, VERDICT, Verdict
from hfodesk.plurals import counted
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.validation.pool import Pool, Standing, tally_of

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
    rows = {name: judged.rows_on(name) for name in judged.marked_channels}
    covered = sum(
        layer.seen_hfo[name].overlaps(judged.starts[own], judged.stops[own]).sum()
        for name, own in rows.items()
    )
    if 2 * covered < len(judged):
        raise HfoDeskError(
            f'"{layer.name}" has no rates yet: the order of its {counted(len(judged), "verdict")} says '
            f"nothing about the other {counted(layer.as_validation.unjudged or 0, 'candidate')}. {_CURE}"
        )


@dataclass(frozen=True, eq=False)
class SampledVerdicts:
    # The validation, covering the time that it would once finished.
    layer: Layer
    pool: Pool

    @classmethod
    def of(cls, study: Study, layer: Layer) -> SampledVerdicts:
        if (run := study.run_of(layer)) is None:
            raise HfoDeskError(
                f'"{layer.name}" is a sample, so its rates need the run "{layer.as_validation.run}", '
                "which this "
                "study lacks. Ask its reviewer to send their layer again; the run comes with it."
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

    def estimated(self, kind: Kind, known: dict[str, Rate], covered: Coverage) -> dict[str, Rate]:
        """`known` has the accepted and added events. All of `covered` informs the estimates."""
        standings = {name: self.pool.standing(name, kind, spans) for name, spans in covered.items()}
        if kind is Kind.HFO and not any(each.in_sample.any() for each in standings.values()):
            raise HfoDeskError(
                f'"{self.layer.name}" has no rates yet: none of its verdicts here is a random sample of '
                f"the candidates that are left. {_CURE}"
            )
        more = self._expected(list(standings.values()))
        rates = {}
        for (name, standing), (count, low, high) in zip(standings.items(), more.T.tolist(), strict=True):
            if (rate := known.get(name)) is not None:
                own = standing.counts & (standing.fits | standing.accepted)
                judged, candidates = int((own & ~standing.rest).sum()), int(own.sum())
                sample = Sample(
                    judged, candidates, (rate.count + low) / rate.minutes, (rate.count + high) / rate.minutes
                )
                rates[name] = Rate(
                    rate.count + count,
                    rate.minutes,
                    (self.pool.events(name).starts[own], covered[name]),
                    sample,
                )
        return rates

    def unjudged(self, channel: str, covered: Spans) -> Spans:
        events, rest = self.pool.events(channel), self.pool.standing(channel, Kind.HFO, covered).rest
        return Spans(events.starts[rest], events.stops[rest])

    @staticmethod
    def _expected(standings: list[Standing]) -> NDArray[np.float64]:
        """Beyond the accepted ones: the estimate and its range, a row each."""
        more = np.zeros((3, len(standings)))
        for fits in (True, False):
            tally = tally_of([each.tallied(each.fits == fits) for each in standings])
            # Candidates of the other band matter only to a reviewer who changes kinds.
            if fits or tally.sample_accepted.any():
                found = estimate(tally)
                more += np.array([found.count, found.low, found.high]) - tally.accepted
        return more
