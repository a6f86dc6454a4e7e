"""Fitting the MNI detector's baseline parameters to reviewers' marks (Zelmann 2012, 2.4.5)."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from hfodesk.analysis.scores.baseline_vote import Overlap, vote
from hfodesk.detectors import get_detector
from hfodesk.detectors.energy.mni_baseline import Entropies, MniPlan
from hfodesk.detectors.engine.epochs import ChannelEpochs
from hfodesk.detectors.parameters import Settings
from hfodesk.dsp.series import runs
from hfodesk.errors import Cancelled, HfoDeskError
from hfodesk.marks import Spans
from hfodesk.workflows.concordance.gold import GoldStandards
from hfodesk.workflows.progress import Progress
from hfodesk.workflows.study.study import Study

BASELINE_DETECTOR = "mni"
GRID = {"segment_ms": (75.0, 125.0, 200.0), "entropy_share": (0.5, 0.55, 0.6, 0.67, 0.72, 0.77, 0.82)}


@dataclass(frozen=True)
class Candidate:
    parameters: dict[str, float]
    votes: int
    # The mean over the channels that voted.
    overlap: Overlap


@dataclass(frozen=True)
class BaselineFit:
    chosen: Candidate
    # The parameters as they were set come first.
    candidates: list[Candidate]
    voters: list[str]


def fit_baseline(
    study: Study,
    gold: GoldStandards,
    settings: Settings,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> BaselineFit:
    def checkpoint() -> None:
        if cancel is not None and cancel.is_set():
            raise Cancelled

    method = get_detector(BASELINE_DETECTOR)
    grid = product(GRID["segment_ms"], GRID["entropy_share"])
    pairs = list(dict.fromkeys([(settings["segment_ms"], settings["entropy_share"]), *grid]))
    marked = [name for name, own in gold.channels.items() if own.posany and len(own.negbase)]
    excluded, overlaps = study.excluded(marked), {}
    plans: dict[float, dict[float, MniPlan]] = {}
    for done, name in enumerate(marked):
        epochs = ChannelEpochs(study.recording, name, gold.extent, settings["epoch_s"], excluded[name])
        try:
            method.band_at(settings, epochs.rate)
        except HfoDeskError:
            continue  # the sweep that follows names such channels
        if epochs.rate not in plans:
            plans[epochs.rate] = {
                length: method.prepare({**settings, "segment_ms": length}, epochs.rate, None)
                for length in dict(pairs)
            }
        found = _baselines(epochs, plans[epochs.rate], pairs, checkpoint)
        own = [Overlap.of(gold.channels[name], each) for each in found]
        # A channel on which no candidate tells baselines from HFOs has nothing to say.
        if max(each.merit for each in own) > 0:
            overlaps[name] = own
        if progress:
            progress((done + 1) / len(marked))
    if not overlaps:
        raise HfoDeskError(
            "The baseline parameters are fitted on channels that have a marked baseline and a marked HFO, "
            "and none here lets entropy tell them apart. Mark both, or calibrate the thresholds alone."
        )
    winner, votes = vote(list(overlaps.values()))
    means = np.mean(list(overlaps.values()), axis=0).tolist()
    candidates = [
        Candidate(dict(zip(GRID, pair, strict=True)), count, Overlap(*mean))
        for pair, count, mean in zip(pairs, votes, means, strict=True)
    ]
    return BaselineFit(candidates[winner], candidates, list(overlaps))


def baseline_doubts(fit: BaselineFit) -> list[str]:
    ends = [name for name, values in GRID.items() if fit.chosen.parameters[name] in (values[0], values[-1])]
    tied = sum(each.votes == fit.chosen.votes for each in fit.candidates) > 1
    return [
        *(["The vote on the baseline parameters is tied; the best mean overlap decides."] if tied else []),
        *(f"{name} is at the end of its range; the best value may lie beyond." for name in ends),
        "Channels that were left out of the thresholds' fit still voted on the baseline parameters.",
    ]


def _baselines(
    epochs: ChannelEpochs,
    plans: dict[float, MniPlan],
    pairs: Sequence[tuple[float, float]],
    checkpoint: Callable[[], None],
) -> list[Spans]:
    """One channel's, for each segment length and entropy share."""
    found = [Spans() for _ in pairs]
    for index in range(len(epochs)):
        for piece in epochs.load(index, checkpoint).pieces:
            entropies = {length: Entropies(piece, plan) for length, plan in plans.items()}
            for at, (length, share) in enumerate(pairs):
                found[at] |= Spans(*piece.times(runs(entropies[length].baseline(share))))
    return found
