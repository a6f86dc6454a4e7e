"""Detecting in signals that a script holds, with nothing written to disk."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfodesk.api.arguments import public
from hfodesk.api.held import Held
from hfodesk.detectors import DEFAULT_DETECTOR, get_detector
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, Span
from hfodesk.marks.settings import RunSettings
from hfodesk.recording import Recording
from hfodesk.recording.held import NAME, HeldRecording
from hfodesk.recording.readers.memory import ArraySource, RawSource
from hfodesk.recording.source import check_limits
from hfodesk.workflows.detection.runs import run_layer
from hfodesk.workflows.detection.training import Trained
from hfodesk.workflows.study.study import Study

_LEAST_MICROVOLTS = 0.01
_SURVEYED_SAMPLES = 10_000


@public
def find_hfos(
    signal: Any,
    *,
    rate: float | None = None,
    channels: Sequence[str] | None = None,
    detector: str = DEFAULT_DETECTOR,
    preset: str | None = None,
    overrides: Mapping[str, object] | None = None,
    montage: str | None = None,
    span: Span | None = None,
    trained: Trained | None = None,
    jobs: int | None = 1,
) -> Layer:
    """Detect HFOs in an MNE Raw or an array. Nothing is written to disk, and the signal is not changed.

    signal: a Raw, preloaded or not, or microvolts by channel and sample. A Raw's bad channels, those that
        are not EEG, and the time under its BAD annotations are left out.
    rate: an array's sampling rate in hertz.
    channels: the names of an array's rows. For a Raw, the channels or pairs to analyse.
    detector, preset, overrides, trained: as for `detect`.
    montage: "auto" pairs contacts as in a file; or "bipolar", "referential" or "average".
    span: the time to analyse, by default all.
    jobs: the number of processes. Above 1, each gets a copy of the samples that are in memory.

    It returns a layer, whose times count from the first sample. The layer reads the signal again for its
    measurements, so do not change the signal before you have them.

    >>> raw = mne.io.read_raw_edf("night.edf", verbose=False)
    >>> found = hfodesk.find_hfos(raw)
    >>> table, rates = found.to_dataframe(), hfodesk.rates(found).to_dataframe()
    >>> raw = raw.set_annotations(raw.annotations + found.to_annotations())
    """
    method = get_detector(detector)
    parameters = method.configure(preset, overrides)
    if all(hasattr(signal, name) for name in ("get_data", "first_time", "annotations")):
        held = _of_raw(signal, rate, montage)
    else:
        held, channels = Held(HeldRecording(_array(signal, rate, channels)), montage), None
    study = held.study()
    for warning in held.recording.warnings:
        warnings.warn(warning, stacklevel=3)
    layer = run_layer(
        study, method, parameters, study.checked_span(span), study.checked_channels(channels),
        RunSettings(preset=preset or method.presets[0]), trained=trained, jobs=jobs,
    )  # fmt: skip
    return replace(study.adopted(layer), converter=held)


def _of_raw(raw: Any, rate: float | None, montage: str | None) -> Held:
    if rate not in (None, raw.info["sfreq"]):
        raise HfoDeskError("A Raw has its own sampling rate. Leave rate out.")
    # Without a date, set_annotations counts from the first sample.
    origin = raw.info["meas_date"]
    return Held(HeldRecording(RawSource(raw)), montage, origin, float(raw.first_time) if origin else 0.0)


def _array(signal: Any, rate: float | None, names: Sequence[str] | None) -> ArraySource:
    values = _numbers(signal)
    if rate is None or values.ndim != 2:
        raise HfoDeskError("Give an array as channels by samples, with its sampling rate in hertz as rate=.")
    if not 0 < rate < np.inf:
        raise HfoDeskError(f"The rate is in hertz, and must be above 0, not {rate}.")
    rows, length = values.shape
    if rows > length or (names is not None and len(names) != rows):
        cure = "If it is samples by channels, give array.T." if rows > length else "Give a name for each row."
        raise HfoDeskError(
            f"The array has {rows:,} rows of {length:,} samples, and must have a row for each channel. {cure}"
        )
    check_limits(NAME, rows, rate, length)
    # From the whole length, since a recording may begin flat.
    surveyed = (row[np.isfinite(row)] for row in values[:, :: max(length // _SURVEYED_SAMPLES, 1)])
    spreads = [row.std(dtype=float) for row in surveyed if row.size and row.min() < row.max()]
    if spreads and np.median(spreads) < _LEAST_MICROVOLTS:
        raise HfoDeskError(
            "The array is far too small for microvolts. If it is in volts, multiply it by 1e6."
        )
    # Names without a number are never paired.
    return ArraySource(values, float(rate), names or [f"channel {_letters(row)}" for row in range(rows)])


def _numbers(signal: Any) -> NDArray[Any]:
    if isinstance(signal, str | os.PathLike | Study | Recording):
        raise HfoDeskError(
            "hfodesk.find_hfos takes an MNE Raw or an array. For a file, call "
            "hfodesk.detect(hfodesk.open_study(path))."
        )
    refusal = HfoDeskError(
        f"hfodesk.find_hfos takes an MNE Raw or an array of real numbers, not this {type(signal).__name__}."
    )
    if hasattr(signal, "get_data"):  # Epochs and Evoked, which are not continuous.
        raise refusal
    try:
        values = np.asarray(signal)
    except (TypeError, ValueError) as error:
        raise refusal from error
    if values.dtype.kind not in "fiu":
        raise refusal
    return np.atleast_2d(np.where(signal.mask, np.nan, values) if np.ma.is_masked(signal) else values)


def _letters(number: int) -> str:
    return (_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("a") + number % 26)
