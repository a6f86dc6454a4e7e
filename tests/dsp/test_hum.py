import numpy as np
import pytest

from hfodesk.dsp.display import filter_for_display
from hfodesk.dsp.hum import fit_hum, hum_evidence

RATE = 2000
TIMES = np.arange(8 * RATE) / RATE
AWAY = TIMES - 4.013


def shown(samples, cutoff=80):
    return filter_for_display(samples, RATE, [cutoff])[0]


def background(seed=0):
    """Of unit RMS in the 80 Hz pane."""
    spectrum = np.fft.rfft(np.random.default_rng(seed).normal(size=len(TIMES)))
    samples = np.fft.irfft(spectrum / np.maximum(np.fft.rfftfreq(len(TIMES), 1 / RATE), 2) ** 0.75)
    return samples / shown(samples).std()


def hum(mains, times=TIMES):
    waves = sum(np.sin(2 * np.pi * n * mains * times + n**2) / n**0.5 for n in range(1, 8))
    return waves / waves.std()


def ripple(frequency, seconds, phase=0.0):
    envelope = np.cos(np.pi * np.clip(AWAY / seconds, -0.5, 0.5)) ** 2
    return envelope * np.sin(2 * np.pi * frequency * TIMES + phase)


def fit(samples, mains=50):
    return fit_hum(samples[None], RATE, mains)[0]


SPIKE = np.exp(-np.abs(AWAY) / 0.004) / np.abs(shown(np.exp(-np.abs(AWAY) / 0.004))).max()
EVENTS = {
    "spike": 40 * SPIKE,
    "huge spike": 4000 * SPIKE,
    "pop": 4000 * (AWAY > 0) * np.exp(-np.abs(AWAY) / 0.2),
    "faint ripple": 4 * ripple(100, 0.1),
    "large ripple": 40 * ripple(150, 0.1),
    "long ripple": 10 * ripple(100, 0.3),
}


@pytest.mark.parametrize("size", [0, 1, 10])
@pytest.mark.parametrize("event", EVENTS)
def test_what_it_adds_beside_an_event_stays_under_the_background(event, size):
    for seed in range(3):
        noise, mains = background(seed), size * hum(50.07)
        added = fit(noise + mains + EVENTS[event]) - mains
        for cutoff in (None, 80, 250):
            assert np.abs(shown(added, cutoff)[np.abs(AWAY) < 1]).max() < shown(noise, cutoff).std()


@pytest.mark.parametrize("phase", np.arange(4) * np.pi / 2 + 9)
@pytest.mark.parametrize("size", [0, 10])
def test_a_ripple_at_a_harmonic_keeps_its_size(size, phase):
    rest, burst = background() + size * hum(50), 5 * ripple(150, 0.08, phase)
    kept = burst - fit(rest + burst) + fit(rest)
    assert kept @ burst / (burst @ burst) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(("frequency", "mains"), [(49.8, 50), (50, 50), (50.2, 50), (59.8, 60), (60.2, 60)])
@pytest.mark.parametrize(("swells_a_second", "decibels"), [(0.3, 27), (1, 17)])
def test_hum_that_waxes_and_is_off_frequency_is_removed(frequency, mains, swells_a_second, decibels):
    waxing = 10 * hum(frequency) * (1 + 0.5 * np.sin(2 * np.pi * swells_a_second * TIMES))
    left = shown(waxing - fit(background() + waxing, mains))[RATE:-RATE]
    assert 20 * np.log10(shown(waxing).std() / left.std()) > decibels


@pytest.mark.parametrize("quiet", [(0, 4), (4, 8), (4, 4.3)])
def test_little_hum_is_drawn_where_it_stops(quiet):
    drawn = shown(fit(background() + 10 * hum(50.1) * ((quiet[0] > TIMES) | (quiet[1] <= TIMES))))
    assert np.abs(drawn[(quiet[0] + 0.1 < TIMES) & (quiet[1] - 0.1 > TIMES)]).max() < 2.5


def test_aliased_harmonics_go_with_the_rest():
    mains = 10 * hum(60.02) + 3 * np.sin(2 * np.pi * 19 * 60.02 * TIMES)
    assert shown(fit(background() + mains, 60) - mains).std() < 0.4


def test_a_clipped_stretch_stays_flat():
    samples = background() + 10 * hum(50)
    samples[8000:8100] = 3000
    assert not fit(samples)[8000:8100].any()


@pytest.mark.parametrize("rate", [256, 999.412, 2048, 5000])
@pytest.mark.parametrize("first", [0, 1, 1_234_567_891])
def test_hum_is_removed_to_the_very_edges(rate, first):
    times = np.arange(int(3.3 * rate)) / rate
    mains = np.sin(2 * np.pi * 50.1 * times) + np.sin(2 * np.pi * 100.2 * times + 1)
    assert fit_hum(mains[None] + 1e4, rate, 50, first)[0] == pytest.approx(mains, abs=0.05)


def test_short_flat_and_slowly_sampled_signals_are_left_alone():
    for samples, rate in ((hum(50)[:1], RATE), (hum(50)[:1000], RATE), (TIMES * 0, RATE), (background(), 64)):
        assert not fit_hum(samples[None], rate, 50).any()


@pytest.mark.parametrize(("frequency", "mains"), [(49.8, 50), (60.2, 60)])
def test_the_evidence_is_for_the_mains_that_is_there(frequency, mains):
    rows = np.stack([background(seed) for seed in range(20)])
    assert hum_evidence(rows + EVENTS["spike"], RATE, mains) == 0
    rows += hum(frequency)
    assert hum_evidence(rows, RATE, mains) > 10 * hum_evidence(rows, RATE, 110 - mains)
