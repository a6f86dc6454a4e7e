"""Rates, and judging detectors."""

from collections.abc import Mapping, Sequence

from hfodesk.analysis.scores.roc import Goal
from hfodesk.api.arguments import documented, layer_of, public
from hfodesk.api.signals import study_of
from hfodesk.detectors import DEFAULT_DETECTOR
from hfodesk.marks import Layer, Span
from hfodesk.workflows.concordance.gold import GoldStandards, gold_standards
from hfodesk.workflows.detection.plan import RunPlan
from hfodesk.workflows.results import measures as measuring
from hfodesk.workflows.results import rates as counting
from hfodesk.workflows.results import stability
from hfodesk.workflows.scoring import calibration, comparison
from hfodesk.workflows.scoring import score as scoring
from hfodesk.workflows.study.study import Study

Reviewers = Sequence[Layer | str]

_rates = documented(counting.rates, "")


def rates(
    study: Study | Layer,
    layer: Layer | str | None = None,
    span: Span | None = None,
    channels: Sequence[str] | None = None,
) -> counting.Rates:
    """A layer's events a minute, by channel and kind, over the time that counts for it.

    A layer from `find_hfos` has no study, and is given alone. The result has `.to_dataframe()`,
    `.is_estimate` for a sample of verdicts, and `.notes`, which say what must be known of the numbers.

    >>> table = hfodesk.rates(study, "A").to_dataframe()
    """
    if isinstance(study, Layer) and layer is None:
        return _rates(study_of(study), study, span, channels)
    return _rates(study, layer, span, channels)  # type: ignore[arg-type]


measures = documented(
    measuring.measures,
    """Rates on and off spikes and of both bands, the AUC against the onset zone, and the share resected.

    It gives `.channels[name].rates[type]`, `.summaries[type]` with `.auc` and `.resected`, and `.notes`.

    >>> rate = hfodesk.measures(study, "A").channels["A1-A2"].rates["hfo"].per_minute
    """,
)
check_stability = documented(
    stability.check_stability,
    """Whether a layer is long enough: `.stable` (None if that cannot be told), `.verdict` and `.notes`.

    >>> sentence = hfodesk.check_stability(study, "A").verdict
    """,
)


@public
def score(
    study: Study,
    layer: Layer | str,
    against: Reviewers,
    span: Span | None = None,
    channels: Sequence[str] | None = None,
) -> scoring.Scoring:
    """Score a layer against reviewers' gold standards, over the time that all cover.

    `.scores.pooled` and `.scores.channels[name]` have `.sensitivity`, `.fpr`, `.fdr`, `.kappa` and `.f1`.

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

    `goal` is f1, roc, or fpr or fdr under `cap`. The result has `.parameters`, and the scores `.before`,
    `.fitted` and `.held_out`.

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

    `.entries[name].optimum` has the scores at a detector's best threshold, in the form that `score` gives.

    >>> best = hfodesk.compare_detectors(study, ["A", "B"], ["rms"], jobs=1).entries["rms"].optimum.pooled
    """
    return comparison.compare(study, _gold(study, against, span, None), detectors, jobs=jobs)


def _gold(
    study: Study, against: Reviewers, span: Span | None, channels: Sequence[str] | None
) -> GoldStandards:
    return gold_standards(study, [layer_of(study, each) for each in against], span, channels)
