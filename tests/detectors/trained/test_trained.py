"""The trained detectors: features, examples, prediction, the peak rule and the checks on a model."""

import numpy as np
import pytest
from scipy.signal import filtfilt
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from hfodesk.detectors import explain_detection, get_detector
from hfodesk.detectors.trained import examples
from hfodesk.detectors.trained.classifier import ModelArrays
from hfodesk.detectors.trained.window_features import WindowScanner
from hfodesk.dsp.fir import Band, band_pass
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Coverage, Span, Spans
from tests.detectors.signals import EVERYTHING, RATES, Signals, detect, noise, seconds
from tests.detectors.trials import trial_epoch

SVM, TREE = get_detector("svm"), get_detector("tree")
both = pytest.mark.parametrize("detector", [SVM, TREE], ids=["svm", "tree"])
BAND, STARTS = Band(80.0, 500.0), np.arange(1.0, 26.0)
TRAINING = Signals(A=(2000, noise(2000, 30, STARTS, amplitude=6)))


def marks(starts, length):
    return Coverage({"A": Spans.of(Span.from_seconds(start, start + length) for start in starts)})


HFOS, BASELINES = marks(STARTS, 0.05), marks(STARTS + 0.4, 0.2)


@pytest.fixture(scope="module")
def models():
    return {each: each.train(TRAINING, each.configure(), HFOS, BASELINES) for each in (SVM, TREE)}


def found(detector, model, signals, **settings):
    return seconds(detect(signals, detector=detector, options={"model": model, "jobs": 1}, **settings))


@pytest.mark.parametrize("window", [700, 2999, 3000])  # the last two lie on either side of a block's edge
def test_features_are_those_of_the_paper(window):
    samples, centre = noise(2000, 20, [15], amplitude=4), 10 * window
    signal = filtfilt(band_pass(BAND, 2000).taps, 1, samples.astype(float))
    x = signal[centre - 50 : centre + 50]
    teager, lags = x[1:-1] ** 2 - x[2:] * x[:-2], np.arange(-200, 201)
    rows = []
    for hz in np.geomspace(80, 500, 17):
        cycles = lags / 2000 * hz
        envelope = np.exp(-((cycles / 1.114) ** 2) / 2)
        waves = np.convolve(signal, 2 * envelope / envelope.sum() * np.exp(2j * np.pi * cycles), "same")
        rows.append(np.abs(waves[centre - 50 : centre + 51 : 5]) ** 2)
    direct = [
        x.mean() + x.std(),
        np.ptp(rows),
        teager.mean() + teager.std(),
        np.abs(np.diff((1 + np.sign(x)) / 2)).sum() / 100,
        np.correlate(x, x, "full").max(),
        (np.abs(np.fft.rfft(x, 120)) ** 2).max() / 120,
    ]
    features = WindowScanner(BAND, 2000).raw_features(trial_epoch(samples, 2000).pieces[0])
    assert features[window] == pytest.approx(direct, rel=1e-3)


def clouds():
    rng = np.random.default_rng(0)
    is_hfo = np.arange(400) < 150
    features = (rng.normal(size=(400, 6)) + is_hfo[:, None]).astype(np.float32)
    return features, is_hfo, rng.uniform(-1.5, 2.5, (1000, 6)).astype(np.float32)


def test_the_svm_predicts_as_scikit_learn():
    features, is_hfo, points = clouds()
    mean, sd = features.mean(axis=0), features.std(axis=0)
    oracle = SVC(gamma=1 / 6, class_weight="balanced").fit((features - mean) / sd, is_hfo)
    scores = SVM.classifier(ModelArrays(SVM.fit(features, is_hfo), "svm"))(points)
    assert scores == pytest.approx(oracle.decision_function((points - mean) / sd), abs=5e-3)


def test_the_tree_predicts_as_scikit_learn():
    features, is_hfo, points = clouds()
    oracle = DecisionTreeClassifier(max_depth=5, min_samples_leaf=5, class_weight="balanced", random_state=0)
    scores = TREE.classifier(ModelArrays(TREE.fit(features, is_hfo), "tree"))(points)
    assert scores + 0.5 == pytest.approx(oracle.fit(features, is_hfo).predict_proba(points)[:, 1], abs=1e-6)


@both
@pytest.mark.parametrize("rate", RATES)
def test_a_saved_model_works_at_another_gain_and_rate_across_a_gap(tmp_path, models, detector, rate):
    np.savez(tmp_path / "model.npz", **models[detector])
    with np.load(tmp_path / "model.npz", allow_pickle=False) as stored:
        model = dict(stored)
    parts = {
        0: 40 * noise(rate, 6, [3], seed=1, amplitude=8),
        20: 40 * noise(rate, 6, [2], seed=2, amplitude=10),
    }
    events = found(detector, model, Signals(A=(rate, parts)))
    assert events == pytest.approx(np.array([[3, 3.05], [22, 22.05]]), abs=0.02)


@both
def test_the_classifier_decides_what_reaches_the_peak_rule(detector):
    samples = noise(2000, 30, STARTS, amplitude=6)
    for start in STARTS + 0.5:
        samples[round(start * 2000) :][:100] += 6 * np.sin(2 * np.pi * 420 * np.arange(100) / 2000)
    signals, unwanted = Signals(A=(2000, samples)), marks(STARTS + 0.5, 0.05)
    for baselines, count in ((marks(STARTS + 0.2, 0.1), 25), (unwanted | marks(STARTS + 0.2, 0.1), 0)):
        starts = found(detector, detector.train(signals, detector.configure(), HFOS, baselines), signals)[
            :, 0
        ]
        assert (np.abs(starts[:, None] - STARTS) < 0.02).any(axis=0).all()
        assert (np.abs(starts[:, None] - STARTS - 0.5) < 0.03).sum() == pytest.approx(count, abs=5)


@both
def test_the_peak_rule_counts_peaks_over_beta_sds_of_the_rectified_background(models, detector):
    signals, model = Signals(A=(2000, noise(2000, 20, [10], amplitude=8))), models[detector]
    about = Span.from_seconds(9.8, 10.2)
    rectified, score = explain_detection(signals, detector, {}, "A", EVERYTHING, about, model=model)
    background = np.abs(filtfilt(band_pass(BAND, 2000).taps, 1, noise(2000, 20)))
    assert rectified.threshold == pytest.approx(5 * background.std(), rel=0.03)
    assert score.values[450] > 0 > score.values[0]
    assert len(found(detector, model, signals, min_peaks=20)) == 1  # ten cycles
    assert len(found(detector, model, signals, min_peaks=24)) == 0
    assert len(found(detector, model, signals, beta=30)) == 0


@pytest.mark.parametrize(
    ("hfos", "baselines", "message"),
    [
        (marks(STARTS[:19], 0.05), BASELINES, "has 19 HFOs and 25 baselines. Mark 1 more HFO\\."),
        (HFOS, marks([26], 4), "has 25 HFOs and 1 baseline. Mark 19 more baselines\\."),
        (Coverage(), Coverage(), "Mark 20 more HFOs and 20 more baselines"),
        (marks(STARTS + 19.5, 0.05), BASELINES, "has 10 HFOs .* Marks do not count in gaps"),
        (marks(STARTS + 500, 0.05), BASELINES, "has 0 HFOs"),
    ],
)
def test_too_few_examples_are_counted_in_the_refusal(hfos, baselines, message):
    with pytest.raises(HfoDeskError, match=message):
        SVM.train(TRAINING, SVM.configure(), hfos, baselines)


def test_examples_are_capped_by_a_seeded_draw(monkeypatch):
    monkeypatch.setattr(examples, "MOST_EXAMPLES", 21)
    (first, is_hfo), (again, _) = (
        examples.gather_examples(TRAINING, lambda rate: WindowScanner(BAND, rate), 60, HFOS, BASELINES)
        for _ in range(2)
    )
    assert (is_hfo.sum(), (~is_hfo).sum()) == (21, 21 * 4)
    assert np.array_equal(first, again)


@both
def test_every_array_of_a_model_is_checked(models, detector):
    model, settings = models[detector], detector.configure()
    for name, array in model.items():
        damaged = [np.full(array.shape, np.nan), np.full(array.shape, "x"), array[None], np.zeros(0)]
        without = {key: value for key, value in model.items() if key != name}
        for bad in (without, *({**model, name: each} for each in damaged)):
            with pytest.raises(HfoDeskError, match=f"not a usable {detector.name} model.*'{name}'"):
                detector.prepare(settings, 2000, bad)


@pytest.mark.parametrize(
    ("detector", "changes", "message"),
    [
        (TREE, {"left": [0, -1, -1]}, "form a tree"),
        (TREE, {"left": [1, 0, -1], "right": [2, 2, -1]}, "form a tree"),
        (TREE, {"right": [3, -1, -1]}, "form a tree"),
        (TREE, {"right": [-1, -1, -1]}, "form a tree"),
        (TREE, {"left": [1.5, -1, -1]}, "whole numbers"),
        (TREE, {"feature": [6, -2, -2]}, "does not exist"),
        (TREE, {"hfo_share": [0.5, 0, 2]}, "between 0 and 1"),
        (SVM, {"gamma": -1}, "positive"),
        (SVM, {"scale": [0] * 6}, "positive"),
        (SVM, {"least": [99] * 6}, "exceeds"),
        (SVM, {"feature_version": 2}, "another version"),
        (SVM, {"classifier": [300]}, "does not name"),
    ],
)
def test_a_model_that_makes_no_sense_is_refused(models, detector, changes, message):
    model = {**models[detector], **{name: np.array(value) for name, value in changes.items()}}
    with pytest.raises(HfoDeskError, match=message):
        detector.prepare(detector.configure(), 2000, model)


def test_the_other_detectors_model_is_named(models):
    with pytest.raises(HfoDeskError, match="trained for the tree detector, not for svm"):
        SVM.prepare(SVM.configure(), 2000, models[TREE])
