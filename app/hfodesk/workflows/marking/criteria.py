"""What makes an HFO, as reviewers are asked to mark it."""

from hfodesk.analysis.oscillation import LEAST_CYCLES

LEAST_APART = 25_000
CRITERIA = (
    "An HFO has at least four oscillations, stands clearly above the background, and lies at least 25 ms "
    "from the next event.",
    "A ripple shows at 80 Hz, and is absent or differently shaped at 250 Hz.",
    "A fast ripple shows at 250 Hz.",
    "A baseline is free of oscillations beyond doubt.",
    "Spikes are marked apart from HFOs, on the 10 s unfiltered page.",
)


def has_too_few_cycles(cycles: float) -> bool:
    """To a tenth of a cycle, which is as finely as they are measured."""
    return round(cycles, 1) < LEAST_CYCLES
