"""How often uniform events and the paper's bad case, beta(3, 1), get each stability verdict."""

import sys
from collections import Counter

from hfodesk.analysis.drift.stability import stability_drift
from hfodesk.analysis.drift.verdict import Standing
from tests.analysis.test_stability import USUAL, covered, events

MINUTES, CHANNELS = (4, 5, 10), (1, 3, 20, 100)
RATES = {"0.05": (0.05, 0.05), "0.2": (0.2, 0.2), "0.2-2": (0.2, 2), "2": (2, 2), "4": (4, 4), "2-60": USUAL}


def cell(shape, rates, channels, minutes, trials):
    # Many channels are slow, and vary little between trials.
    trials = max(trials // {20: 5, 100: 20}.get(channels, 1), 1)
    found = Counter(
        stability_drift(events(seed, minutes, shape, channels, rates), covered(minutes)).standing
        for seed in range(1000, 1000 + trials)
    )
    return "/".join(f"{100 * found[standing] / trials:.0f}" for standing in Standing)


if __name__ == "__main__":
    trials = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    print(f"Percent {' / '.join(Standing)}, at {MINUTES} min")
    for name, shape in (("uniform", 1), ("bad case", 3)):
        for label, rates in RATES.items():
            for channels in CHANNELS:
                cells = (f"{cell(shape, rates, channels, minutes, trials):>14}" for minutes in MINUTES)
                print(f"{name:9}{label:>6} a minute, {channels:3} channels", *cells, flush=True)
