"""Modes, atoms and bumps, each against a signal or map that was built from them."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.signal import argrelmax

from hfodesk.dsp.bumps import fit_bumps
from hfodesk.dsp.emd import amplitude_and_frequency, modes, upper_envelope
from hfodesk.dsp.gabor import pursue

N = np.arange(400)
MIDDLE = slice(80, 320)


def test_envelopes_are_each_rows_own_natural_spline():
    rows = np.random.default_rng(0).normal(size=(3, len(N)))
    for row, envelope in zip(rows, upper_envelope(rows), strict=True):
        (tops,) = argrelmax(row)
        heights = [max(row[0], row[tops[0]]), *row[tops], max(row[-1], row[tops[-1]])]
        spline = CubicSpline([0, *tops, N[-1]], heights, bc_type="natural")
        assert envelope == pytest.approx(spline(N), abs=1e-9)


def test_modes_part_two_tones_from_a_slope():
    fast, slow = np.sin(2 * np.pi * 0.09 * N), 2 * np.sin(2 * np.pi * 0.02 * N)
    first, second = modes((fast + slow + 0.01 * N)[None], 2)
    assert first[0, MIDDLE] == pytest.approx(fast[MIDDLE], abs=0.05)
    # The ends of the row reach further into a slower mode.
    assert np.std((second[0] - slow)[MIDDLE]) < 0.1 * np.std(slow)


def test_a_row_that_does_not_oscillate_has_no_modes():
    assert not np.any(list(modes(np.array([N, 0 * N]), 3)))


def test_instantaneous_frequency_follows_a_chirp():
    amplitude, frequency = amplitude_and_frequency(3 * np.cos(2 * np.pi * (0.05 * N + 1e-4 * N**2))[None])
    assert amplitude[0, MIDDLE] == pytest.approx(3, rel=0.02)
    assert frequency[0, MIDDLE] == pytest.approx((0.05 + 2e-4 * N)[MIDDLE], rel=0.02)


def atom(centre, sd, frequency, amplitude):
    return amplitude * np.exp(-0.5 * ((N - centre) / sd) ** 2) * np.cos(2 * np.pi * frequency * N + 1)


def test_pursuit_recovers_atoms_that_lie_between_those_of_its_dictionary():
    planted = [(130.5, 23, 0.061, 5), (150, 11, 0.187, 3)]
    found = pursue(sum(atom(*each) for each in planted)[None], 2, 0.28)
    assert np.array(list(found))[..., 0] == pytest.approx(np.array(planted), rel=0.02)


def test_pursuit_finds_nothing_in_silence():
    assert next(pursue(np.zeros((1, 400)), 1, 0.28)).amplitude == 0


def test_bumps_recover_half_ellipsoids_the_highest_first():
    rows, columns = np.ogrid[:75, :100]
    planted = [(20.4, 30.3, 8, 12, 40), (55, 70.6, 12, 5, 20)]
    heights = sum(
        top * np.sqrt(np.maximum(1 - ((rows - r) / up) ** 2 - ((columns - c) / across) ** 2, 0))
        for r, c, up, across, top in planted
    )
    found = list(fit_bumps(heights.astype(np.float32), 2, 4))
    for bump, (*shape, top) in zip(found, planted, strict=True):
        assert bump[:4] == pytest.approx(shape, abs=0.4)
        assert bump.volume == pytest.approx(2 / 3 * np.pi * shape[2] * shape[3] * top, rel=0.05)
    assert not list(fit_bumps(heights.astype(np.float32), 2, 41))
