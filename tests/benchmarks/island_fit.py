"""Fits the weights of `island`'s criteria, and scores each model-labelled recording left out of the fit.

Needs HFODESK_TEST_DATA. Neither planted.edf nor the seeds of `island_accuracy` enter the fit.
"""

import os
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, softmax

from hfodesk.detectors.engine.epochs import ChannelEpochs
from hfodesk.detectors.island import criteria
from hfodesk.detectors.island.evidence import FAST_RIPPLE_HZ
from hfodesk.marks import SECOND, Kind
from hfodesk.recording import open_recording
from tests.benchmarks.island_accuracy import ISLAND, backgrounds, real_backgrounds
from tests.benchmarks.model_labels import REACH, auc, read_moments
from tests.detectors.signals import EVERYTHING, Signals
from tests.simulate import moments as simulated
from tests.simulate.moments import Moment

SEED, SECONDS = 1, 60
WEIGHTS = {Kind.RIPPLE: criteria.RIPPLE_WEIGHTS, Kind.FAST_RIPPLE: criteria.FAST_RIPPLE_WEIGHTS}
# What a mistake costs in each group. Any other costs 1.
COSTS = {
    "hfo": 12,
    "transient": 10,
    "nothing": 8,
    "long ripple": 3,
    "long fast ripple": 3,
    "long ripple on spike": 3,
    "long fast ripple on spike": 4,
    "short ripple": 0.3,
    "short ripple on spike": 0.2,
    "short fast ripple": 1.5,
    "short fast ripple on spike": 10,
    "short fast ripple on large spike": 3,
    "spike": 2,
    "lobed spike": 2,
    "sharp spike": 3,
    "ripple on lobed spike": 1.5,
    "ripple on sharp spike": 2,
    "burst in a run": 3,
    "burst in a ragged run": 3,
}
# The share of moments that are taken to be mislabelled, and the penalty on large weights.
DOUBT, RIDGE = 0.02, 0.3
UNLABELLED = "elsewhere"


class Examples(NamedTuple):
    found: np.ndarray
    # For each oscillation, its place in `moments`.
    moment: np.ndarray
    moments: list
    # For each moment, the real recording that it is from, or "".
    recording: np.ndarray


def simulations(data):
    made = list(backgrounds(SEED, 16, SECONDS))
    real = [(rate, samples[: int(SECONDS * rate)]) for rate, samples in real_backgrounds(data)]
    hard = (
        simulated.lobed_spikes,
        simulated.sharp_spikes,
        simulated.faint_bursts,
        simulated.fast_ripples_on_large_spikes,
    )
    for index, (rate, background) in enumerate(made + real):
        random = np.random.default_rng([SEED, index])
        extras = (
            (simulated.surging_hum,),
            (*hard, simulated.runs),
            (simulated.surging_hum,),
            (*hard, simulated.ragged_runs, simulated.hum),
        )
        for plant in (simulated.varied, *extras[index % 4]):
            yield "", rate, *plant(background, rate, random)


def labelled(data):
    for file, held in read_moments(data / "real").items():
        with open_recording(data / "real" / file) as recording:
            for channel in dict.fromkeys(channel for channel, _, _ in held):
                moments = [
                    Moment(
                        (time - REACH) / SECOND,
                        (time + REACH) / SECOND,
                        label,
                        Kind.RIPPLE if label == "hfo" else None,
                    )
                    for own, time, label in held
                    if own == channel
                ]
                yield file, recording.rate(channel), recording.read(channel, 0, recording.duration), moments


def oscillations_in(rate, samples):
    """With their edges in seconds."""
    settings = ISLAND.configure()
    epochs = ChannelEpochs(
        Signals(A=(rate, samples.astype(np.float32))), "A", EVERYTHING, settings["epoch_s"]
    )
    plan = ISLAND.prepare(settings, rate, None)
    for index in range(len(epochs)):
        for each in ISLAND.measure(epochs.load(index), settings, plan):
            piece, found = each.whitened.piece, each.found
            found = found[(found["start"] >= piece.own.start) & (found["start"] < piece.own.stop)]
            for edge in ("start", "stop"):
                found[edge] = piece.times(found[edge]) / SECOND
            yield found


def examples(sources):
    founds, places, moments, recordings = [], [], [], []
    for file, rate, samples, own in sources:
        found = np.concatenate(list(oscillations_in(rate, samples)))
        place = np.full(len(found), -1)
        for at, each in enumerate(own):
            place[(found["stop"] > each.start) & (found["start"] < each.stop)] = at
        if not file:
            # In a simulation, whatever lies elsewhere is false.
            steps, which = np.unique(found["start"][place < 0] // 0.2, return_inverse=True)
            place[place < 0] = len(own) + which
            own = own + [Moment(0, 0, UNLABELLED)] * len(steps)
        founds.append(found[place >= 0])
        places.append(place[place >= 0] + len(moments))
        moments += own
        recordings += [file] * len(own)
    return Examples(np.concatenate(founds), np.concatenate(places), moments, np.array(recordings))


def of_kind(held, kind):
    rows = (held.found["frequency"] >= FAST_RIPPLE_HZ) == (kind is Kind.FAST_RIPPLE)
    return criteria.terms(held.found[rows], criteria.USUAL_THRESHOLD), held.moment[rows]


def best_margins(margin, moment, count):
    best = np.full(count, -20.0)
    np.maximum.at(best, moment, margin)
    return best


def fit(held, kind, left_out):
    """Logistic regression of each moment on its best oscillation, from weights that know nothing."""
    (terms, moment), form = of_kind(held, kind), WEIGHTS[kind]
    sign = np.array([1 if each.kind else -1 for each in held.moments])
    costs = np.array([COSTS.get(each.group, 1) * (each.kind in (None, kind)) for each in held.moments])
    costs = costs * (held.recording != left_out)

    def as_weights(values):
        values = iter(values)
        return {name: {term: next(values) for term in each} for name, each in form.items()}

    def loss(values):
        each = criteria.margins(terms, as_weights(values))
        margin, shares = criteria.least(each), softmax(-each, axis=0)[1:]
        best = best_margins(margin, moment, len(sign))
        right = expit(sign * best)
        likelihood = DOUBT + (1 - DOUBT) * right
        slope = (-costs * sign * (1 - DOUBT) * right * (1 - right) / likelihood)[moment] * (
            margin == best[moment]
        )
        gradient = [
            (slope * share) @ terms[term]
            for share, own in zip(shares, form.values(), strict=True)
            for term in own
        ]
        return -costs @ np.log(likelihood) + RIDGE * values @ values, gradient + 2 * RIDGE * values

    start = [
        3.0 if term in ("crest", "cycles") else float(term == "one")
        for each in form.values()
        for term in each
    ]
    # More cycles must never count against an oscillation.
    bounds = [(0 if "cycles" in term else None, None) for each in form.values() for term in each]
    return as_weights(minimize(loss, start, jac=True, bounds=bounds, method="L-BFGS-B").x.round(1).tolist())


def moment_margins(held, weights):
    margins = []
    for kind, own in weights.items():
        terms, moment = of_kind(held, kind)
        margins.append(best_margins(criteria.least(criteria.margins(terms, own)), moment, len(held.moments)))
    return np.max(margins, axis=0)


def show(title, held, margin):
    real = held.recording != ""
    is_hfo = np.array([each.kind is not None for each in held.moments])
    hfos, others = margin[real & is_hfo], margin[real & ~is_hfo]
    print(
        f"{title}: {(hfos > 0).sum()} of {len(hfos)} `hfo`, {(others > 0).sum()} of {len(others)} others, "
        f"AUC {auc(hfos, others):.3f}"
    )


def main():
    if not (folder := os.environ.get("HFODESK_TEST_DATA")):
        sys.exit("HFODESK_TEST_DATA does not name a folder of test recordings.")
    held = examples([*simulations(Path(folder)), *labelled(Path(folder))])
    fitted = {kind: fit(held, kind, None) for kind in WEIGHTS}
    for kind, weights in fitted.items():
        print(kind.label, {name.name: each for name, each in weights.items()})
    print("These are the weights in use." if fitted == WEIGHTS else "Other weights are in use.")
    show("Fitted on all", held, moment_margins(held, fitted))
    apart = np.zeros(len(held.moments))
    for file in sorted(set(held.recording) - {""}):
        margin = moment_margins(held, {kind: fit(held, kind, file) for kind in WEIGHTS})
        apart[held.recording == file] = margin[held.recording == file]
    show("Each recording left out", held, apart)


if __name__ == "__main__":
    main()
