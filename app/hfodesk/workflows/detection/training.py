"""Training a detector on reviewers' marks, and keeping what it learnt as plain arrays."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hfodesk.analysis.gold import Standard
from hfodesk.detectors import Model, get_detector
from hfodesk.detectors.trained.examples import FEWEST_EXAMPLES, MOST_EXAMPLES, TooFewExamples
from hfodesk.errors import HfoDeskError
from hfodesk.files import write_bytes
from hfodesk.marks import Coverage, Layer, Spans
from hfodesk.marks.layer import TRAINING
from hfodesk.workflows.concordance.gold import GoldStandards
from hfodesk.workflows.detection.hold_out import training_time
from hfodesk.workflows.study.study import Study

# The track with the time from which a run's examples were drawn, and on which it is not scored.
# Older runs lack it.
TRAINING_TIME = "training time"
MODEL_FORMATS = {".npz": "Trained model"}
FORMAT_VERSION = 2
_ABOUT = "hfodesk_model"
_LARGEST_BYTES = 1 << 26


@dataclass(frozen=True, eq=False)
class Trained:
    detector: str
    model: Model
    # The recording that the examples are from.
    fingerprint: str
    examples: Coverage
    # Empty in a model of format 1.
    time: Coverage = field(default_factory=Coverage)

    @classmethod
    def of_run(cls, layer: Layer) -> "Trained":
        if not layer.model:
            raise HfoDeskError(f'"{layer.name}" has no trained model. Choose a run of svm or tree.')
        examples, time = (layer.tracks.get(name, Coverage()) for name in (TRAINING, TRAINING_TIME))
        return cls(layer.as_run.detector, layer.model, layer.fingerprint, examples, time)

    def tracks_in(self, study: Study) -> dict[str, Coverage]:
        """What a run on this study must keep, to be scored fairly."""
        if self.fingerprint != study.recording.fingerprint:
            return {}
        return {TRAINING: self.examples, TRAINING_TIME: self.time}


def train(
    study: Study,
    gold: GoldStandards,
    detector: str,
    preset: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> Trained:
    """On the PosAnd events and baselines in a seeded part of the time, so that the rest can score it."""
    method, fewest = get_detector(detector), FEWEST_EXAMPLES
    settings, excluded = method.configure(preset, overrides), study.excluded(gold.channels)
    while True:
        time = training_time(gold.channels, fewest)
        hfos, baselines = (_sample(gold, which, time) for which in (Standard.POSAND, Standard.NEGBASE))
        try:
            model = method.train(study.recording, settings, hfos, baselines, excluded)
        except TooFewExamples:
            if time == gold.coverage:
                raise
            # Some of the marks lay in bad signal.
            fewest += fewest // 4
        else:
            return Trained(method.name, model, study.recording.fingerprint, hfos | baselines, time)


def model_for(detector: str, trained: Trained | None) -> Model | None:
    if trained is None and get_detector(detector).needs_training:
        raise HfoDeskError(
            f"{detector} learns from marks. Name the reviewers to train it on, or a saved model."
        )
    if trained is not None and trained.detector != detector:
        raise HfoDeskError(f"That model is for {trained.detector}, not {detector}. Choose that detector.")
    return trained.model if trained else None


def save_model(trained: Trained, path: Path) -> None:
    if path.suffix.lower() not in MODEL_FORMATS:
        raise HfoDeskError(f"A model is saved as .npz. Give {path.name} that extension.")
    about = {
        "format_version": FORMAT_VERSION,
        "detector": trained.detector,
        "fingerprint": trained.fingerprint,
        "examples": {channel: list(spans) for channel, spans in trained.examples.items()},
        "time": {channel: list(spans) for channel, spans in trained.time.items()},
    }
    out = io.BytesIO()
    arrays: dict[str, Any] = {**trained.model, _ABOUT: np.array(json.dumps(about))}
    np.savez(out, **arrays)
    write_bytes(path, out.getvalue())


def load_model(path: Path) -> Trained:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _LARGEST_BYTES:
                raise ValueError("too large")
        with np.load(path, allow_pickle=False) as held:
            arrays = {name: np.asarray(held[name]) for name in held.files}
        about = json.loads(str(arrays.pop(_ABOUT)))
        if about["format_version"] > FORMAT_VERSION:
            raise HfoDeskError(f"{path.name} has a newer format. Upgrade HFO Desk to use it.")
        if any(array.dtype.kind not in "biuf" for array in arrays.values()):
            raise ValueError("not numbers")
        examples, time = (
            Coverage({channel: Spans.of(spans) for channel, spans in held.items()})
            for held in (about["examples"], about["time"] if about["format_version"] > 1 else {})
        )
        return Trained(str(about["detector"]), arrays, str(about["fingerprint"]), examples, time)
    except FileNotFoundError as error:
        raise HfoDeskError(f"{path} cannot be found. Check the path.") from error
    except (
        OSError,
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        MemoryError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise HfoDeskError(
            f"{path.name} is not a model that HFO Desk saved, or it is damaged. Train again."
        ) from error


def _sample(gold: GoldStandards, which: Standard, time: Coverage) -> Coverage:
    marks = gold.as_layer(which).marks
    inside = np.zeros(len(marks), bool)
    for name, spans in time.items():
        own = marks.rows_on(name)
        inside[own] = spans.contains(marks.starts[own], marks.stops[own])
    drawn = np.random.default_rng(0).permutation(np.flatnonzero(inside))[:MOST_EXAMPLES]
    chosen = marks.take(np.sort(drawn))
    rows = ((name, chosen.rows_on(name)) for name in chosen.marked_channels)
    # A microsecond short, so that the touching parts of a long baseline stay separate examples.
    return Coverage({name: Spans(chosen.starts[own], chosen.stops[own] - 1) for name, own in rows})
