"""The methods, written from what was really done and from nothing else."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from hfodesk.detectors import DETECTOR_NAMES, get_detector
from hfodesk.marks import Coverage, Layer, Origin, Role, to_seconds
from hfodesk.marks.settings import RunSettings
from hfodesk.plurals import counted
from hfodesk.reporting.items import Item, Text
from hfodesk.reporting.report.choice import Choice
from hfodesk.reporting.wording import describe_run, verdict_tally
from hfodesk.version import __version__
from hfodesk.workflows.concordance.check import Concordance
from hfodesk.workflows.detection.citation import method_citation
from hfodesk.workflows.detection.training import TRAINING
from hfodesk.workflows.marking.criteria import CRITERIA
from hfodesk.workflows.marking.gains import gains_used
from hfodesk.workflows.results.measures import Measures, Subtype
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.study.study import Study

INTERVALS = (
    "Rates are over reviewed or analysed time, less exclusions and artifact marks. Their 95% intervals "
    "allow for events that come in bursts, and are never narrower than Poisson's."
)
ESTIMATES = (
    "The rates are estimates. Each channel's candidates were judged in a seeded random order, and the "
    "share of the rest that would be accepted comes from a hierarchical beta-binomial model."
)


@dataclass
class Done:
    """What the report's sections gave a result for, and the layers that entered those."""

    layers: dict[str, Layer] = field(default_factory=dict)
    rates: Rates | None = None
    pairs: list[Concordance] = field(default_factory=list)
    gold: bool = False
    measures: list[str] = field(default_factory=list)
    misses: bool = False
    stability: bool = False
    scores: bool = False

    def use(self, layers: Iterable[Layer]) -> None:
        self.layers |= {layer.name: layer for layer in layers}


def scope_text(study: Study, coverage: Coverage) -> str:
    """The channels and time that rates are over."""
    channels = [study.recording.channel(name) for name in coverage.channels]
    montages = {min(len(channel.references), 2) for channel in channels}
    how = " and ".join(("as recorded", "bipolar", "average reference")[each] for each in sorted(montages))
    seconds = sorted({round(to_seconds(spans.total), 1) for _, spans in coverage.items()})
    lengths = " to ".join(f"{each:.10g}" for each in dict.fromkeys((seconds[0], seconds[-1])))
    if len(channels) == 1:
        return f"1 channel ({how}), {lengths} s within {coverage.extent}"
    return f"{counted(len(channels), 'channel')} ({how}), {lengths} s each within {coverage.extent}"


def methods_items(study: Study, choice: Choice, done: Done) -> list[Item]:
    layers = list(done.layers.values())
    visual = [layer for layer in layers if layer.role is Role.VISUAL]
    paragraphs = [
        _about_signal(study, done),
        _about_marking(study, visual, choice.left_out),
        *_about_runs(study, [layer for layer in layers if layer.role is not Role.VISUAL]),
        _about_statistics(done),
    ]
    return [Text(" ".join(sentences)) for sentences in paragraphs if sentences]


def _about_signal(study: Study, done: Done) -> list[str]:
    sentences = [f"The analysis was made with HFO Desk {__version__}."]
    if done.rates:
        sampled = sorted({study.recording.rate(name) for name in done.rates.channels})
        sentences.append(
            f"Rates are over {scope_text(study, done.rates.coverage)}, "
            f"sampled at {' and '.join(f'{rate:g}' for rate in sampled)} Hz."
        )
    if study.settings.excluded:
        sentences.append(f"The study excludes {'; '.join(map(str, study.settings.excluded))}.")
    return sentences


def _about_marking(study: Study, layers: list[Layer], left_out: list[str]) -> list[str]:
    sentences = []
    if drawn := [layer for layer in layers if Origin.DRAWN.code in layer.marks.columns["origin"]]:
        criteria = CRITERIA if any(layer.seen_spike for layer in drawn) else CRITERIA[:-1]
        sentences += [
            "Marks were made on a split screen with zero-phase 4th-order Butterworth high-pass filters at "
            "80 and 250 Hz, and only pages of at most 1.2 s counted as reviewed.",
            f"The program's marking criteria are these. {' '.join(criteria)}",
        ]
    sentences += map(_about_reviewer, layers)
    if layers and study.settings.criteria:
        sentences.append(f"The reviewers agreed: “{study.settings.criteria}”")
    if left_out:
        sentences.append(f"These layers of visual marks were left out of this report: {', '.join(left_out)}.")
    return sentences


def _about_reviewer(layer: Layer) -> str:
    if layer.simulated:
        return f'The marks of "{layer.name}" are simulated.'
    if layer.provenance.consensus:
        return (
            f'"{layer.name}" holds what two reviewers agreed on when they discussed their marks, so it is '
            "not blind."
        )
    if layer.is_imported:
        return f'The marks of "{layer.name}" were imported, and how they were made is not recorded here.'
    gains, seen = gains_used(layer), ", ".join(map(str, layer.seen_others))
    facts = [f"saw others' marks or detections for {seen}" if seen else "never asked to see others' marks"]
    if layer.compared:
        facts.append(f"was compared with others for {', '.join(map(str, layer.compared))}")
    kept = " Blind results use a copy of the marks from before that." if layer.reveals else ""
    return f'"{layer.name}" {f"used {gains}, " if gains else ""}{", and ".join(facts)}.{kept}'


def _about_runs(study: Study, layers: list[Layer]) -> list[list[str]]:
    """A validation's run is described too, whether or not it has a result of its own here."""
    runs = {
        layer.name: about_run(layer.name, layer.as_run, layer)
        for layer in layers
        if layer.role is Role.DETECTOR
    }
    verdicts = []
    for layer in (layer for layer in layers if layer.role is Role.VALIDATION):
        run = layer.as_validation.run
        if run not in runs and (info := study.find(run)) and info.role is Role.DETECTOR:
            runs[run] = about_run(run, info.as_run, None)
        verdicts.append(
            [f'"{layer.name}" holds the verdicts of {layer.author} on "{run}": {verdict_tally(layer)}.']
        )
    return [*runs.values(), *verdicts]


def about_run(name: str, run: RunSettings, layer: Layer | None) -> list[str]:
    source, departures = method_citation(run) if run.detector or run.refined_from else ("", [])
    sentences = [f'"{name}":', *(describe_run(run) or ["its detector is not recorded."])]
    if run.detector:
        sentences.append(f"Source of the method: {source} (version {run.version or 1} in HFO Desk).")
    if run.detector in DETECTOR_NAMES and (outline := get_detector(run.detector).source.outline):
        sentences.append(outline)
    if fitted := run.calibration:
        sentences.append(f"Calibrated for {fitted.goal} on {' and '.join(fitted.reviewers)}, {fitted.span}.")
    if layer and layer.model:
        here = layer.tracks.get(TRAINING)
        sentences.append(
            "Trained on a part of this recording's marks, which its scores leave out."
            if here
            else "Trained on another recording."
        )
    if run.refined_from:
        sentences.append("False detections were rejected after Zhou et al. (2022).")
    return [*sentences, *departures]


def measure_sentences(found: Iterable[Measures]) -> list[str]:
    """On those of the measures that gave a result, in one recording or in any patient of a cohort."""
    given = [(kind, own) for each in found for kind, own in each.summaries.items() if own.count is not None]
    kinds = {kind for kind, _ in given}
    used = {
        "Events are split by whether they ride on a spike, after Weiss et al. (2021).": any(
            kind.endswith("_spike") for kind in kinds
        ),
        "Ripples that a fast ripple overlaps are counted after Fedele et al. (2017).": Subtype.TOGETHER
        in kinds,
        "The AUC for the onset zone takes channels as its units, and has the score interval of Newcombe "
        "(2006).": any(own.auc for _, own in given),
        "The share resected is the sum of the resected channels' rates, divided by that of all channels "
        "whose resection is known.": any(own.resected for _, own in given),
    }
    return [sentence for sentence, is_used in used.items() if is_used]


def _about_statistics(done: Done) -> list[str]:
    sentences = []
    if in_time := [pair for pair in done.pairs if pair.blind.channels or pair.after_discussion]:
        sentences.append(
            f"Agreement is Cohen's kappa on what both covered of {in_time[0].span}, with channels under "
            "0.5 up for discussion "
            "(Zelmann et al. 2009). That paper does not name its unit; 50 ms epochs are this "
            "program's choice."
        )
    if any(pair.verdicts for pair in done.pairs):
        sentences.append(
            "Agreement on verdicts is Cohen's kappa, HFO or not, on the candidates that both decided."
        )
    if done.gold or done.scores:
        what = " and ".join(["gold standards", *(["scores"] if done.scores else [])]).capitalize()
        sentences.append(
            f"{what} follow Zelmann et al. (2012), except that baselines marked by any reviewer count, "
            "and pieces of them under 25 ms are dropped."
        )
    if done.rates:
        sentences += [INTERVALS, *[ESTIMATES] * done.rates.is_estimate]
        if any(own.phi is not None for own in done.rates.channels.values()):
            sentences.append("Phi is that of Tamayo (2018), on rates.")
        if done.rates.zones and done.rates.zones.p is not None:
            sentences.append(
                "Channels inside and outside the onset zone are compared by a two-sided Mann-Whitney test."
            )
    sentences += done.measures
    if done.misses:
        sentences.append(
            "To find what a run missed, a reviewer marked random pages of 1.2 s with no detection shown. The "
            "interval of that sensitivity is Clopper and Pearson's, with pages as the units."
        )
    if done.stability:
        sentences.append(
            "Stability compares Jensen-Shannon and ranking distances with uniform surrogates (Zelmann et al. "
            "2009). That paper prints no thresholds, so they are derived from this recording's "
            "surrogates, and a test for a trend in the events' times is added."
        )
    return sentences
