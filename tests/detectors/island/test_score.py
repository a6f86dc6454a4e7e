"""The score of one oscillation, on a power map that is set directly."""

import math

import numpy as np
import pytest

from hfodesk.detectors.island.power_map import Grid, Whitened
from hfodesk.detectors.island.score import oscillations
from hfodesk.detectors.island.shapes import Shapes
from hfodesk.dsp.fir import Band
from tests.detectors.signals import noise
from tests.detectors.trials import trial_epoch

GRID = Grid(Band(80, 500), 2000)


def ripple_score(muscle_power=1.0, side=1, size=2, added=0.0):
    """With this power over 200 Hz, from 12 to 88 ms to one side of a 120 Hz ripple, and 1 elsewhere."""
    times = np.arange(-4000, 4000) / 2000
    ripple = size * np.exp(-0.5 * (times / 0.015) ** 2) * np.cos(2 * np.pi * 120 * times)
    samples = (ripple + added).astype(np.float32)
    power = np.ones((len(GRID.rows), len(times) // GRID.stride), np.float32)
    away = side * times[:: GRID.stride]
    power[np.ix_(GRID.rows > 200, (away > 0.012) & (away < 0.088))] = muscle_power
    power[GRID.row_at(np.array([120])), away == 0] = 20
    whitened = Whitened(
        trial_epoch(samples, 2000).pieces[0], samples, power, np.ones(len(GRID.frequencies)), np.zeros((2, 1))
    )
    found = oscillations(whitened, Shapes(GRID).whitened(GRID.passed(GRID.frequencies)), False)
    return found["score"].max()


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(("mean_power", "divisor"), [(3, 4 * (3 - 2.2)), (6, 4 * (6 - 2.2))])
def test_muscle_on_either_side_divides_the_score_by_four_times_its_excess_power(mean_power, divisor, side):
    median_power = mean_power * math.log(2)  # as in noise
    assert ripple_score() / ripple_score(median_power, side) == pytest.approx(divisor, rel=1e-3)


def test_noise_that_no_shape_explains_lowers_the_score():
    # A power of 4 would divide it by 7 * (4 - 1.35) = 19, but the pursuit takes up part of the noise.
    scores = [ripple_score(size=8, added=2 * noise(2000, 4, seed=seed)) for seed in range(9)]
    assert 3 < ripple_score(size=8) / np.median(scores) < 19
