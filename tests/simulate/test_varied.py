import numpy as np
import pytest

from hfodesk.marks import Kind
from tests.simulate.varied import coloured_noise, plant_varied


def test_the_same_seed_gives_the_same_noise():
    first, again, other = (coloured_noise(1000, 10, np.random.default_rng(seed)) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_hfos_stand_as_far_over_their_band_as_their_marks_say():
    random = np.random.default_rng(0)
    background = random.standard_normal(200_000)
    samples, marks = plant_varied(background, 2000, "A", random)
    # White noise of unit power over 1,000 Hz has these powers in the two bands.
    powers = {Kind.RIPPLE: 0.17, Kind.FAST_RIPPLE: 0.25}
    alone = [mark for mark in marks if mark.extras.get("on_spike") == 0]
    assert len(alone) > 10
    for mark in alone:
        added = (samples - background)[round(mark.start / 500) : round(mark.stop / 500)]
        decibels = 10 * np.log10(np.mean(added**2) / powers[mark.kind])
        assert decibels == pytest.approx(mark.extras["snr_db"], abs=0.6)
    assert {mark.kind for mark in marks} == {Kind.RIPPLE, Kind.FAST_RIPPLE, Kind.SPIKE, Kind.ARTIFACT}
