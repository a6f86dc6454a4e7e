"""Detecting in signals that a script holds, with nothing written to disk."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from hfodesk.api.arguments import public
from hfodesk.detectors import DEFAULT_DETECTOR, get_detector
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, Span
from hfodesk.marks.exclusions import Exclusion
from hfodesk.marks.settings import RunSettings
from hfodesk.recording import Recording
from hfodesk.recording.readers.memory import MemorySource, array_source, raw_source
from hfodesk.recording.source import check_limits, printable
from hfodesk.store import StudySettings
from hfodesk.workflows.detection.runs import run_layer
from hfodesk.workflows.study.frames import Frames
from hfodesk.workflows.study.study import Study

_NAME = Path("The signal")
# Nothing can be read from a folder inside the null device, or written to it.
_NO_FOLDER = Path(os.devnull) / "study"
_LEAST_MICROVOLTS = 0.01


@dataclass(frozen=True, eq=False)
class _HeldFrames(Frames):
    study: Study
    # Of a dated Raw: its `meas_date`, and the seconds from that to its first sample.
    origin: tuple[Any, float] | None

    def annotations(self, layer: Layer) -> Any:
        """Dated as the Raw's own are, so that the two can be added."""
        held = super().annotations(layer)
        if self.origin is None:
            return held
        date, first = self.origin
        return type(held)(held.onset + first, held.duration, held.description, date, held.ch_names)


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
) -> Layer:
    """Detect HFOs in an MNE Raw, or in microvolts by channel and sample. Nothing is written to disk.

    An array needs its `rate` in hertz, and its rows' names as `channels`. For a Raw, `channels` chooses among
    the pairs; its bad channels and the time under its BAD annotations are left out. Contacts are paired as
    those of a file are, unless `montage` is "referential" or "average". Times count from the first sample.
    Do not change the signal while you use the layer, which reads it for its measurements.

    >>> raw = mne.io.read_raw_edf("night.edf", verbose=False)
    >>> found = hfodesk.find_hfos(raw)
    >>> table, rates = found.to_dataframe(), hfodesk.rates(found).to_dataframe()
    >>> raw = raw.set_annotations(raw.annotations + found.to_annotations())
    """
    is_raw = all(hasattr(signal, name) for name in ("get_data", "first_time", "annotations"))
    if is_raw and rate not in (None, signal.info["sfreq"]):
        raise HfoDeskError("A Raw has its own sampling rate. Leave rate out.")
    recording = Recording(_NAME, raw_source(signal) if is_raw else _array(signal, rate, channels))
    excluded = tuple(_exclusions(signal)) if is_raw else ()
    study = Study(recording, _NO_FOLDER, montage, StudySettings(excluded=excluded))
    method, wanted = get_detector(detector), study.checked_channels(channels if is_raw else None)
    parameters, provenance = (
        method.configure(preset, overrides),
        RunSettings(preset=preset or method.presets[0]),
    )
    layer = run_layer(study, method, parameters, study.checked_span(span), wanted, provenance, jobs=1)
    layer = layer.with_settings(replace(layer.as_run, notes=(*recording.warnings, *layer.as_run.notes)))
    origin = (signal.info["meas_date"], signal.first_time) if is_raw and signal.info["meas_date"] else None
    return replace(layer, converter=_HeldFrames(lambda: nullcontext(recording), study, origin))


def study_of(layer: Layer) -> Study:
    if not isinstance(layer.converter, _HeldFrames):
        raise HfoDeskError("This layer belongs to a study. Call hfodesk.rates(study, layer).")
    return layer.converter.study


def _array(signal: Any, rate: float | None, names: Sequence[str] | None) -> MemorySource:
    if isinstance(signal, str | os.PathLike | Study):
        raise HfoDeskError(
            "find_hfos takes an MNE Raw or an array. For a file, call "
            "hfodesk.detect(hfodesk.open_study(path))."
        )
    try:
        values = np.atleast_2d(np.asarray(signal, float))
    except (TypeError, ValueError) as error:
        raise HfoDeskError(
            f"find_hfos takes an MNE Raw or an array of numbers, not a {type(signal).__name__}."
        ) from error
    if rate is None or values.ndim != 2:
        raise HfoDeskError("Give an array as channels by samples, with its sampling rate in hertz as rate=.")
    # Names without a number are never paired.
    names = (
        [f"channel {_letters(row)}" for row in range(len(values))] if names is None else list(map(str, names))
    )
    if len(names) != len(values) or values.shape[0] > values.shape[1]:
        raise HfoDeskError(
            f"The array has {len(values):,} rows of {values.shape[1]:,} samples. Give a row for each "
            "channel, and a name for each row."
        )
    check_limits(_NAME, len(values), rate, values.shape[1])
    if 0 < np.median(np.nanstd(values[:, :10_000], axis=1)) < _LEAST_MICROVOLTS:
        raise HfoDeskError(
            "The array is far too small for microvolts. If it is in volts, multiply it by 1e6."
        )
    return array_source(values, float(rate), names)


def _letters(number: int) -> str:
    return (_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("a") + number % 26)


def _exclusions(raw: Any) -> Iterator[Exclusion]:
    for note in raw.annotations:
        if note["description"].lower().startswith("bad") and note["duration"] > 0:
            start = float(note["onset"] - raw.first_time)
            span = Span.from_seconds(max(start, 0), start + float(note["duration"]))
            yield from (Exclusion(name and printable(name), span) for name in note.get("ch_names") or [None])
