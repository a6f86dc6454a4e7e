"""Training a detector on reviewers' marks, and keeping what it learnt as plain arrays."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hfodesk.analysis.gold import Standard
from hfodesk.detectors import Model, get_detector
from hfodesk.errors import HfoDeskError
from hfodesk.files import write_bytes
from hfodesk.marks import Coverage, Layer, Spans
from hfodesk.workflows.concordance.gold import GoldStandards
from hfodesk.workflows.study.study import Study

# The track of a run that holds the examples it was trained on.
TRAINING = "training"
MODEL_FORMATS = {".npz": "Trained model"}
FORMAT_VERSION = 1
_ABOUT = "hfodesk_model"
_FEWEST, _MOST = 20, 300
_LARGEST_BYTES = 1 << 26


@dataclass(frozen=True, eq=False)
class Trained:
    detector: str
    model: Model
    # The recording that the examples are from.
    fingerprint: str
    examples: Coverage

    @classmethod
    def of_run(cls, layer: Layer) -> "Trained":
        if not layer.model:
            raise HfoDeskError(f'"{layer.name}" has no trained model. Choose a run of svm or tree.')
        return cls(
            layer.as_run.detector, layer.model, layer.fingerprint, layer.tracks.get(TRAINING, Coverage())
        )

    def examples_in(self, study: Study) -> Coverage:
        return self.examples if self.fingerprint == study.recording.fingerprint else Coverage()


def train(
    study: Study,
    gold: GoldStandards,
    detector: str,
    preset: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> Trained:
    """On a seeded half of the PosAnd events and baselines, so that the other half can score it."""
    method = get_detector(detector)
    hfos, baselines = (_sample(gold, which) for which in (Standard.POSAND, Standard.NEGBASE))
    model = method.train(study.recording, method.configure(preset, overrides), hfos, baselines)
    return Trained(method.name, model, study.recording.fingerprint, hfos | baselines)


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
        examples = Coverage({channel: Spans.of(spans) for channel, spans in about["examples"].items()})
        return Trained(str(about["detector"]), arrays, str(about["fingerprint"]), examples)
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


def _sample(gold: GoldStandards, which: Standard) -> Coverage:
    marks = gold.as_layer(which).marks
    count = min(max(len(marks) // 2, _FEWEST), _MOST)
    chosen = marks.take(np.sort(np.random.default_rng(0).permutation(len(marks))[:count]))
    rows = ((name, chosen.rows_on(name)) for name in chosen.marked_channels)
    # A microsecond short, so that the touching parts of a long baseline stay separate examples.
    return Coverage({name: Spans(chosen.starts[own], chosen.stops[own] - 1) for name, own in rows})
