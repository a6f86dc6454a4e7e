"""What `svm` and `tree` share: a classifier of sliding windows, then the peak rule of Chaibi et al."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.base import NO_TIME, Detector, Model
from hfodesk.detectors.energy.curve import Energy
from hfodesk.detectors.energy.rectified import MIN_PEAKS, peaks_over
from hfodesk.detectors.engine.epochs import Epoch, Piece
from hfodesk.detectors.findings import CONFIDENCE, Events, Explanation, Findings
from hfodesk.detectors.parameters import Parameter, Settings, band_parameters, epoch_parameter
from hfodesk.detectors.trained.examples import gather_examples
from hfodesk.detectors.trained.window_features import Classifier, Features, WindowScanner
from hfodesk.dsp.series import Samples, join_runs, run_peaks, runs
from hfodesk.errors import HfoDeskError
from hfodesk.marks import SECOND, Coverage, Span, Spans

if TYPE_CHECKING:
    from hfodesk.recording import Recording

SHARED_DEPARTURES = (
    "The window moves by about 5 ms, not by one sample.",
    "Each feature is the logarithm of its ratio to its median over the channel's epoch.",
    "The background's SD comes from the rectified signal's median, not from segments chosen by hand.",
    "The peaks of one event must follow each other within a set time.",
)
# Raised whenever the features change, since an older model would then be misread.
MODEL_VERSION = 1
# Of rectified Gaussian noise. The median gives the background's SD without being moved by events.
_SD_OVER_MEDIAN = math.sqrt(1 - 2 / math.pi) / 0.6744897501960817
_WINDOWS_AT_A_TIME = 8192
# No sound model comes near these; they bound the time and the arithmetic that a damaged one can cause.
_MOST_ROWS, _LARGEST_VALUE = 5000, 1e6


class ModelArrays:
    """Hands out the arrays of a model, which may come from a file, each one checked."""

    def __init__(self, model: Model, detector: str) -> None:
        self._model, self._detector = model, detector

    def damaged(self, why: str) -> HfoDeskError:
        return HfoDeskError(
            f"This is not a usable {self._detector} model: {why}. Choose another model, or train again."
        )

    def numbers(self, name: str, *shape: int | None) -> NDArray[np.float64]:
        """None in the shape stands for any length."""
        if name not in self._model:
            raise self.damaged(f"it has no array '{name}'")
        array = np.asarray(self._model[name])
        if array.dtype.kind not in "iuf":
            raise self.damaged(f"'{name}' does not hold numbers")
        if array.ndim != len(shape) or not all(
            0 < size <= _MOST_ROWS if wanted is None else size == wanted
            for size, wanted in zip(array.shape, shape, strict=True)
        ):
            raise self.damaged(f"'{name}' has the wrong shape, {array.shape}")
        values = array.astype(np.float64)
        if not (np.abs(values) <= _LARGEST_VALUE).all():
            raise self.damaged(f"'{name}' holds values that are not finite, or far too large")
        return values

    def whole_numbers(self, name: str, *shape: int | None) -> NDArray[np.intp]:
        values = self.numbers(name, *shape)
        if (values % 1).any():
            raise self.damaged(f"'{name}' must hold whole numbers")
        return values.astype(np.intp)

    def check_origin(self) -> None:
        letters = self.whole_numbers("classifier", None)
        if len(letters) > 20 or not ((letters >= ord("a")) & (letters <= ord("z"))).all():
            raise self.damaged("'classifier' does not name a detector")
        if (maker := bytes(letters.tolist()).decode()) != self._detector:
            raise HfoDeskError(
                f"This model was trained for the {maker} detector, not for {self._detector}. "
                f"Use it with {maker}, or train {self._detector}."
            )
        if self.whole_numbers("feature_version") != MODEL_VERSION:
            raise self.damaged("it was made by another version of HFO Desk")


class Plan(NamedTuple):
    scanner: WindowScanner
    classifier: Classifier


@dataclass(frozen=True, eq=False)
class Measure:
    rectified: Energy
    background_sd: float
    scanner: WindowScanner
    scores: dict[Piece, Samples]


class TrainedDetector(Detector[Plan, Measure]):
    needs_training = True
    cost = 1.4
    preset_changes: ClassVar[Mapping[str, Settings]] = {"sensitive": {}, "published": {"beta": 10.0}}
    parameters = (
        Parameter(
            "beta",
            "Threshold",
            "SD",
            "Peak height in SDs of the rectified background. Lower finds more events, and more false ones.",
            float,
            5.0,
            0.1,
            200,
            (0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 10, 12, 15, 20, 30, 50),
        ),
        MIN_PEAKS,
        Parameter(
            "join_ms", "Join within", "ms", "Peaks closer than this belong to one event.", float, 15.0, 1, 500
        ),
        *band_parameters(80.0, 500.0),
        epoch_parameter(60.0),
    )

    @abstractmethod
    def fit(self, features: Features, is_hfo: NDArray[np.bool_]) -> Model:
        """The classifier's own arrays."""

    @abstractmethod
    def classifier(self, arrays: ModelArrays) -> Classifier:
        """What `fit` learnt, ready to use. Raises HfoDeskError if the arrays make no sense."""

    def train(
        self,
        recording: Recording,
        settings: Settings,
        hfos: Coverage,
        baselines: Coverage,
        excluded: Coverage = NO_TIME,
    ) -> Model:
        scanner_at = partial(self._scanner, settings)
        examples = gather_examples(
            recording, scanner_at, self.epoch_seconds(settings), hfos, baselines, excluded
        )
        return {
            "classifier": np.array(list(self.name.encode()), np.uint8),
            "feature_version": np.array(MODEL_VERSION),
            **self.fit(*examples),
        }

    def prepare(self, settings: Settings, rate: float, model: Model | None) -> Plan:
        arrays = ModelArrays(model or {}, self.name)
        arrays.check_origin()
        return Plan(self._scanner(settings, rate), self.classifier(arrays))

    def measure(self, epoch: Epoch, settings: Settings, plan: Plan) -> Measure:
        windows, scores = plan.scanner.scan(epoch), {}
        for piece, features in windows.features.items():
            scores[piece] = np.empty(len(features), np.float32)
            for first in range(0, len(features), _WINDOWS_AT_A_TIME):
                piece.checkpoint()
                batch = slice(first, first + _WINDOWS_AT_A_TIME)
                scores[piece][batch] = plan.classifier(features[batch])
        background_sd = _SD_OVER_MEDIAN * windows.rectified.percentile(50)
        return Measure(windows.rectified, background_sd, plan.scanner, scores)

    def decide(self, measure: Measure, settings: Settings) -> Findings:
        level, batches = settings["beta"] * measure.background_sd, []
        hop, half = measure.scanner.hop, measure.scanner.width // 2
        for piece, rectified in measure.rectified.curves:
            firsts, lasts = runs(measure.scores[piece] > 0)
            in_hfo_windows = Spans(firsts * hop - half, (lasts - 1) * hop + half)
            peaks = peaks_over(piece, rectified, level)
            peaks = peaks[in_hfo_windows.overlaps(peaks, peaks + 1)]
            starts, stops = join_runs(peaks, peaks + 1, settings["join_ms"] * piece.rate / 1000)
            enough = np.searchsorted(peaks, stops) - np.searchsorted(peaks, starts) >= settings["min_peaks"]
            starts, stops = starts[enough], stops[enough]
            confidence = 1 - level / run_peaks(rectified, starts, stops)
            batches.append(Events(piece.times(starts), piece.times(stops), extras={CONFIDENCE: confidence}))
        return Findings(batches)

    def explain(self, measure: Measure, settings: Settings, about: Span) -> list[Explanation]:
        level = settings["beta"] * measure.background_sd
        curves = measure.rectified.explain("Rectified signal", "µV", level, about)
        for piece, scores in measure.scores.items():
            if piece.span.start <= (about.start + about.stop) // 2 < piece.span.stop:
                samples = np.arange(*piece.indices(about))
                values = scores[measure.scanner.nearest(piece, samples)]
                curves.append(Explanation("Classifier score", "", piece.times(samples) / SECOND, values, 0.0))
        return curves

    def _scanner(self, settings: Settings, rate: float) -> WindowScanner:
        return WindowScanner(self.band_at(settings, rate), rate)
