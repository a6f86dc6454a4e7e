"""The simulated experiments of Tamayo (2018, section 3.1.1), and whether its ranking of detectors holds.

Every threshold passes 5% of the event-free trials. The same trials' background carries each event.
"""

import time

import numpy as np
from scipy.stats import mannwhitneyu

from hfodesk.detectors import get_detector
from hfodesk.marks import Kind
from hfodesk.simulate import RHYTHMS, events
from hfodesk.simulate.background import Background
from tests.detectors.trials import birot_statistics, staba_statistics

RATE, TRIALS, SEED = 1600, 400, 1
RATIOS = (0.25, 0.5, 0.75, 1.0, 1.5, 2.0)
FALSE_ALARMS = (0.01, 0.05, 0.1, 0.2, 0.5)


def trials_and_events():
    """One-second backgrounds, and for each an HFO and a spike at an event-to-noise ratio of 1."""
    random = np.random.default_rng(SEED)
    background = Background(RHYTHMS, RATE).generate((TRIALS + 1) * RATE, random)
    hfos, spikes = np.zeros((2, len(background)))
    for trial in range(1, TRIALS + 1):
        centre = round((trial + random.uniform(0.4, 0.6)) * RATE)
        kind = (Kind.RIPPLE, Kind.FAST_RIPPLE)[trial % 2]
        for target, as_kind, event in (
            (hfos, kind, events.hfo(kind, RATE, random)),
            (spikes, Kind.SPIKE, events.spike(RATE, random)),
        ):
            reach, size = len(event.waveform) // 2, events.amplitude(background, centre, as_kind, RATE)
            target[centre - reach : centre + reach + 1] = size * event.waveform
    return [series[RATE:].reshape(TRIALS, RATE).astype(np.float32) for series in (background, hfos, spikes)]


def statistics(rows):
    """Each detector's first-stage and second-stage statistics."""
    first, second = {}, {}
    for name in ("glrt", "glrt-card"):
        detector = get_detector(name)
        first["glrt"], found = detector.prepare(detector.configure(), RATE, None).stages.trials(rows)
        second[name] = found.ratios
        if name == "glrt":
            second["cycle count"] = found.cycles
    for name, of_trial in (("birot", birot_statistics), ("staba", staba_statistics)):
        first[name], second[name] = np.transpose([of_trial(row, RATE) for row in rows])
    return first, second


def passes(values, null, share=0.05):
    return values > np.quantile(null, 1 - share)


def roc(title, present, absent):
    """Print each detector's ROC, and give the areas."""
    areas = {name: mannwhitneyu(present[name], absent[name]).statistic / TRIALS**2 for name in present}
    rows = {
        name: [areas[name], *(passes(present[name], absent[name], share).mean() for share in FALSE_ALARMS)]
        for name in present
    }
    table(f"{title}: area, then detection at each false-alarm share", ["AUC", *FALSE_ALARMS], rows)
    return areas


def table(title, heads, rows):
    print(f"\n{title}\n{'':12}" + "".join(f"{head:>7}" for head in heads))
    for name, values in rows.items():
        print(f"{name:12}" + "".join(f"{value:7.3f}" for value in values))


def check_claim(claim, winner, scores):
    """Higher scores are better. A draw does not count against the claim."""
    ahead = [name for name in scores if np.any(np.greater(scores[name], scores[winner]))]
    print(f"Thesis: {claim}. " + (f"DOES NOT HOLD: beaten by {', '.join(ahead)}." if ahead else "HOLDS."))


def called_hfo(name, second, null):
    called = passes(second[name], null[name])
    if name == "glrt":
        called &= np.rint(second["cycle count"]) >= get_detector(name).configure()["min_cycles"]
    return called


def main():
    started = time.process_time()
    background, hfos, spikes = trials_and_events()
    null_first, null_second = statistics(background)
    with_hfo = {ratio: statistics(background + ratio * hfos) for ratio in RATIOS}
    with_spike = {ratio: statistics(background + ratio * spikes) for ratio in RATIOS}
    print(f"{TRIALS} simulated one-second trials at {RATE} Hz; ROCs at an event-to-noise ratio of 1.")

    areas = roc("Figure 9. Stage 1, HFO against background", with_hfo[1][0], null_first)
    check_claim("the anomaly stage is best", "glrt", areas)

    found = {
        name: [passes(with_hfo[ratio][0][name], null).mean() for ratio in RATIOS]
        for name, null in null_first.items()
    }
    table("Figure 10. Stage 1, detection at each event-to-noise ratio", RATIOS, found)
    check_claim("the anomaly stage is best at every ratio", "glrt", found)

    areas = roc("Figure 11. Stage 2, HFO against background", with_hfo[1][1], null_second)
    check_claim("CARD is best", "glrt-card", areas)

    areas = roc("Figure 12. Stage 2, HFO against spike", with_hfo[1][1], with_spike[1][1])
    check_claim("the cycle count is best", "cycle count", areas)
    check_claim(
        "Birot leads the rest", "birot", {name: areas[name] for name in areas if name != "cycle count"}
    )

    errors = {
        name: [
            np.mean(
                [
                    ~called_hfo(name, with_hfo[ratio][1], null_second),
                    called_hfo(name, with_spike[ratio][1], null_second),
                ]
            )
            for ratio in RATIOS
        ]
        for name in ("glrt", "glrt-card", "birot", "staba")
    }
    table("Figure 13. Stage 2, share of HFOs and spikes misjudged at each ratio", RATIOS, errors)
    scores = {name: np.negative(shares) for name, shares in errors.items()}
    check_claim("the sinusoid stage with its cycle count errs least at every ratio", "glrt", scores)
    print(f"\n{time.process_time() - started:.0f} CPU s")


if __name__ == "__main__":
    main()
