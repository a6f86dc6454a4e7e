"""Rates, and judging detectors."""

from collections.abc import Mapping, Sequence

from hfodesk.analysis.scores.roc import Goal
from hfodesk.api.arguments import documented, layer_of, public
from hfodesk.api.held import Held
from hfodesk.detectors import DEFAULT_DETECTOR
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, Span
from hfodesk.workflows.concordance.gold import GoldStandards, gold_standards
from hfodesk.workflows.detection import training
from hfodesk.workflows.detection.plan import RunPlan
from hfodesk.workflows.results import counting, stability
from hfodesk.workflows.results import measures as measuring
from hfodesk.workflows.results.measure_summary import Measures
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.scoring import calibration, comparison
from hfodesk.workflows.scoring import score as scoring
from hfodesk.workflows.study.study import Study

Reviewers = Sequence[Layer | str]

_rates = documented(counting.rates, "")
_measures = documented(measuring.measures, "")
_check_stability = documented(stability.check_stability, "")


def rates(
    study: Study | Layer,
    layer: Layer | str | None = None,
    span: Span | None = None,
    channels: Sequence[str] | None = None,
) -> Rates:
    """A layer's events a minute, by channel and kind, over the time that counts for it.

    study, layer: a study, and a layer or its name. A layer from `find_hfos` is given alone.
    span, channels: what to count over, by default the study's.

    The result has `.to_dataframe()`, `.is_estimate` for a sample of verdicts, and `.caveats`, which say what
    must be known of the numbers; `.notes` has their texts. A channel that nobody reviewed has no row.

    >>> table = hfodesk.rates(study, "A").to_dataframe()
    """
    return _rates(*_with_study("rates", study, layer), span, channels)


def measures(
    study: Study | Layer,
    layer: Layer | str | None = None,
    span: Span | None = None,
    channels: Sequence[str] | None = None,
) -> Measures:
    """Rates on and off spikes and of both bands, the AUC against the onset zone, and the share resected.

    The arguments are those of `rates`. It reads the signal under each mark, so the study must be open.

    The result has `.channels[name].rates[type]`, `.summaries[type]` with `.auc` and `.resected`, and
    `.notes`.

    >>> rate = hfodesk.measures(study, "A").channels["A1-A2"].rates["hfo"].per_minute
    """
    return _measures(*_with_study("measures", study, layer, for_reading=True), span, channels)


def check_stability(
    study: Study | Layer,
    layer: Layer | str | None = None,
    span: Span | None = None,
    channels: Sequence[str] | None = None,
    seed: int = 0,
) -> stability.StabilityCheck:
    """Whether a layer is long enough for its rates to be stable. It takes four minutes or more.

    The arguments are those of `rates`. `seed` fixes the random draws.

    The result has `.stable` (None if that cannot be told), the sentence `.verdict`, and `.notes`.

    >>> sentence = hfodesk.check_stability(study, "A").verdict
    """
    return _check_stability(*_with_study("check_stability", study, layer), span, channels, seed)


@public
def score(
    study: Study,
    layer: Layer | str,
    against: Reviewers,
    span: Span | None = None,
    channels: Sequence[str] | None = None,
) -> scoring.Scoring:
    """Score a layer against reviewers' gold standards, over the time that all cover.

    layer: the layer to score, or its name.
    against: the reviewers' layers, or their names.
    span, channels: what to score over, by default the study's.

    The result has `.notes`, and `.scores.pooled` and `.scores.channels[name]`, each with `.sensitivity`,
    `.fpr`, `.fdr`, `.kappa` and `.f1`. One that is undefined is None.

    >>> sensitivity = hfodesk.score(study, "B", ["A"]).scores.pooled.sensitivity
    """
    return scoring.score(layer_of(study, layer), _gold(study, against, span, channels))


@public
def calibrate(
    study: Study,
    against: Reviewers,
    detector: str = DEFAULT_DETECTOR,
    preset: str | None = None,
    overrides: Mapping[str, object] | None = None,
    *,
    goal: str = "f1",
    cap: float = 0.05,
    span: Span | None = None,
    jobs: int | None = None,
) -> calibration.Calibration:
    """Fit thresholds to reviewers' marks of a span, by default the first minute. Nothing is stored.

    against: the reviewers' layers, or their names.
    detector, preset, overrides, jobs: as for `detect`.
    goal: "f1", "roc", or "fpr" or "fdr" for the best sensitivity with that rate under `cap`.

    The result has `.parameters`, which `detect` takes as overrides, `.notes`, and the scores `.before`,
    `.fitted` and `.held_out`. The last is None for one channel.

    >>> fit = hfodesk.calibrate(study, ["A", "B"], "rms", jobs=1)
    >>> run = hfodesk.detect(study, "rms", overrides=fit.parameters, jobs=1)
    """
    gold = _gold(study, against, span or study.first_minute, None)
    return calibration.calibrate(
        study, gold, RunPlan(detector, preset, overrides or {}), Goal(goal, cap), jobs=jobs
    )


@public
def compare_detectors(
    study: Study,
    against: Reviewers,
    detectors: Sequence[str] = comparison.PAPER_DETECTORS,
    *,
    span: Span | None = None,
    jobs: int | None = None,
) -> comparison.Comparison:
    """Sweep detectors' thresholds against reviewers' marks, as Zelmann et al. (2012) did.

    against: the reviewers' layers, or their names.
    detectors: their names, by default those of the paper.
    span, jobs: as for `detect`.

    Nothing is stored.
    `.entries[name].optimum` has the scores at a detector's best threshold, in the form that `score` gives.

    >>> best = hfodesk.compare_detectors(study, ["A", "B"], ["rms"], jobs=1).entries["rms"].optimum.pooled
    """
    return comparison.compare(study, _gold(study, against, span, None), detectors, jobs=jobs)


@public
def train(
    study: Study,
    against: Reviewers,
    detector: str = "svm",
    preset: str | None = None,
    overrides: Mapping[str, object] | None = None,
    *,
    span: Span | None = None,
) -> training.Trained:
    """Train a detector on reviewers' marks. Nothing is stored.

    against: the reviewers' layers, or their names. They need marked baselines.
    detector: "svm" or "tree".
    preset, overrides: as for `detect`, which must then be given the same.
    span: the time to learn from, by default the study's. Part of it is kept back for `score`.

    It returns a model, for the argument `trained` of `detect` and `find_hfos`.

    >>> model = hfodesk.train(study, ["A", "B"], "tree")
    >>> run = hfodesk.detect(study, "tree", trained=model, jobs=1)
    """
    return training.train(study, _gold(study, against, span, None), detector, preset, overrides)


def _with_study(
    call: str, study: Study | Layer, layer: Layer | str | None, for_reading: bool = False
) -> tuple[Study, Layer]:
    if isinstance(study, Layer):
        if not isinstance(study.converter, Held):
            raise HfoDeskError(f"This layer belongs to a study. Call hfodesk.{call}(study, layer).")
        if layer is not None:
            raise HfoDeskError(f"Call hfodesk.{call}(layer, span=..., channels=...), with those keywords.")
        return study.converter.study(for_reading), study
    # The call that gets them checks their types, and takes a name for its layer.
    return study, layer  # type: ignore[return-value]


def _gold(
    study: Study, against: Reviewers, span: Span | None, channels: Sequence[str] | None
) -> GoldStandards:
    return gold_standards(study, [layer_of(study, each) for each in against], span, channels)
