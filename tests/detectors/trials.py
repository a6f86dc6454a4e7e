"""What each stage of a detector makes of a short trial, for the experiments of Tamayo (2018)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from hfodesk.detectors.energy.birot import BirotDetector
from hfodesk.detectors.energy.curve import Energy
from hfodesk.detectors.energy.rectified import peaks_over
from hfodesk.detectors.energy.staba import StabaDetector
from hfodesk.detectors.engine.epochs import Epoch, Piece, carry_on

# A trial's peaks are sought this far on either side of its strongest moment.
_TRIAL_REACH_S = 0.05


def trial_epoch(samples: ArrayLike, rate: float) -> Epoch:
    """A short signal as an epoch of its own."""
    signal = np.asarray(samples, np.float32)
    piece = Piece(rate, len(signal), slice(0, len(signal)), lambda a, b: signal[a:b], carry_on, 0.0, 0)
    return Epoch(rate, [piece])


def birot_statistics(samples: ArrayLike, rate: float) -> tuple[float, float]:
    """For a short trial: the greatest local energy and the power ratio there, each over its median."""
    detector = BirotDetector()
    settings = detector.configure()
    measure = detector.measure(trial_epoch(samples, rate), settings, detector.prepare(settings, rate, None))
    piece, energy = measure.energy.curves[0]
    ratio = measure.relative_ratio(piece, np.array([energy.argmax()]))
    return float(energy.max()) / measure.usual_energy, float(ratio[0])


def staba_statistics(samples: ArrayLike, rate: float) -> tuple[float, float]:
    """For a short trial: the greatest RMS held for over 6 ms, and the sixth highest peak near it.

    Each is in standard deviations over its mean in the trial.
    """
    detector = StabaDetector()
    settings = detector.configure()
    measure = detector.measure(trial_epoch(samples, rate), settings, detector.prepare(settings, rate, None))
    (piece, rms), (_, rectified) = measure.rms.curves[0], measure.rectified.curves[0]
    length = int(settings["min_duration_ms"] * rate / 1000) + 1
    held = sliding_window_view(rms, length).min(axis=1)
    peaks = peaks_over(piece, rectified, 0)
    near = np.sort(rectified[peaks[np.abs(peaks - held.argmax() - length // 2) <= _TRIAL_REACH_S * rate]])
    count = int(settings["min_peaks"])
    last_peak = float(near[-count]) if len(near) >= count else 0.0
    return _in_sds(measure.rms, float(held.max())), _in_sds(measure.rectified, last_peak)


def _in_sds(curve: Energy, value: float) -> float:
    mean, sd = curve.mean_and_sd
    return (value - mean) / sd if sd else 0.0
