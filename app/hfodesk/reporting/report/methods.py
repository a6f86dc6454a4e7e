"""The methods, written from what was really done and from nothing else."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from hfodesk.analysis.subtypes import EventType
from hfodesk.detectors import DETECTOR_NAMES, get_detector
from hfodesk.marks import Layer, Origin, Role, to_seconds
from hfodesk.plurals import counted
from hfodesk.recording.source import listed
from hfodesk.reporting.items import Item, Text
from hfodesk.reporting.report.summary import work_text
from hfodesk.reporting.wording import describe_run
from hfodesk.version import __version__
from hfodesk.workflows.concordance.check import Concordance
from hfodesk.workflows.detection.citation import method_citation
from hfodesk.workflows.marking.criteria import CRITERIA
from hfodesk.workflows.marking.gains import gains_used
from hfodesk.workflows.results.choice import Choice
from hfodesk.workflows.results.measure_summary import Measures
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.results.work import RunRecord, Work
from hfodesk.workflows.study.study import Study

_MONTAGES = {"referential": "as recorded", "bipolar": "bipolar", "average": "average reference"}
INTERVALS = (
    "Rates are over reviewed or analysed time, less exclusions and artifact marks. Their 95% intervals "
    "allow for events that come in bursts, and are never narrower than Poisson's."
)
ESTIMATES = (
    "The rates are estimates. Each channel's candidates were judged in a seeded random order, and the "
    "share of the rest that would be accepted comes from a hierarchical beta-binomial model. An unsure "
    "verdict does not count as an HFO."
)


@dataclass
class Done:
    """What the report's sections gave a result for, and the layers that entered those."""

    layers: dict[str, Layer] = field(default_factory=dict)
    work: dict[str, Work] = field(default_factory=dict)
    rates: Rates | None = None
    pairs: list[Concordance] = field(default_factory=list)
    gold: bool = False
    measures: list[str] = field(default_factory=list)
    misses: bool = False
    stability: bool = False
    scores: bool = False

    def use(self, study: Study, layers: Iterable[Layer]) -> None:
        for layer in layers:
            if layer.name not in self.layers:
                self.layers[layer.name], self.work[layer.name] = layer, Work.of(study, layer)

    @property
    def runs(self) -> list[RunRecord]:
        """Those that gave a result, and those whose candidates were judged."""
        return list({work.run.name: work.run for work in self.work.values() if work.run}.values())


def scope_text(rates: Rates) -> str:
    """The channels and time that rates are over."""
    how = " and ".join(sorted({_MONTAGES[rates.seats[name].montage] for name in rates.channels}))
    seconds = sorted({round(to_seconds(spans.total), 1) for _, spans in rates.coverage.items()})
    lengths = " to ".join(f"{each:.10g}" for each in dict.fromkeys((seconds[0], seconds[-1])))
    each = "" if len(rates.channels) == 1 else " each"
    return (
        f"{counted(len(rates.channels), 'channel')} ({how}), {lengths} s{each} within {rates.coverage.extent}"
    )


def methods_items(study: Study, choice: Choice, done: Done) -> list[Item]:
    visual = [layer for layer in done.layers.values() if layer.role is Role.VISUAL]
    paragraphs = [
        _about_signal(study, done),
        _about_marking(study, visual, choice.left_out),
        *map(about_run, done.runs),
        *([work_text(work)] for work in done.work.values() if work.role is Role.VALIDATION),
        _about_statistics(done),
    ]
    return [Text(" ".join(sentences)) for sentences in paragraphs if sentences]


def _about_signal(study: Study, done: Done) -> list[str]:
    sentences = [f"The analysis was made with HFO Desk {__version__}."]
    if done.rates:
        sampled = sorted({done.rates.seats[name].sampling_rate for name in done.rates.channels})
        sentences.append(
            f"Rates are over {scope_text(done.rates)}, "
            f"sampled at {' and '.join(f'{rate:g}' for rate in sampled)} Hz."
        )
    if study.exclusions:
        sentences.append(f"The study excludes {listed(list(map(str, study.exclusions)), 12, '; ')}.")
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


def about_run(record: RunRecord) -> list[str]:
    name, run = record.name, record.settings
    source, departures = method_citation(run) if run.detector or run.refined_from else ("", [])
    sentences = [f'"{name}":', *(describe_run(run) or ["its detector is not recorded."])]
    if run.detector:
        sentences.append(f"Source of the method: {source} (version {run.version or 1} in HFO Desk).")
    if run.detector in DETECTOR_NAMES and (outline := get_detector(run.detector).source.outline):
        sentences.append(outline)
    if fitted := run.calibration:
        sentences.append(f"Calibrated for {fitted.goal} on {' and '.join(fitted.reviewers)}, {fitted.span}.")
    if record.trained_here is not None:
        sentences.append(
            "Trained on a part of this recording's marks, which its scores leave out."
            if record.trained_here
            else "Trained on another recording."
        )
    if run.refined_from:
        sentences.append("False detections were rejected after Zhou et al. (2022).")
    return [*sentences, *departures]


def measure_sentences(found: Iterable[Measures]) -> list[str]:
    """On those of the measures that gave a result, in one recording or in any patient of a cohort."""
    given = [
        (kind, each)
        for measures in found
        for kind, each in measures.summaries.items()
        if each.count is not None
    ]
    kinds = {kind for kind, _ in given}
    used = {
        "Events are split by whether they ride on a spike, after Weiss et al. (2021).": any(
            kind.endswith("_spike") for kind in kinds
        ),
        "Ripples that a fast ripple overlaps are counted after Fedele et al. (2017).": EventType.TOGETHER
        in kinds,
        "The AUC for the onset zone takes channels as its units, and has the score interval of Newcombe "
        "(2006).": any(each.auc for _, each in given),
        "The share resected is the sum of the resected channels' rates, divided by that of all channels "
        "whose resection is known.": any(each.resected for _, each in given),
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
        sentences += [INTERVALS, ESTIMATES] if done.rates.is_estimate else [INTERVALS]
        if any(each.phi is not None for each in done.rates.channels.values()):
            sentences.append("Phi is that of Tamayo (2018), on rates.")
        if done.rates.zones and done.rates.zones.p is not None:
            sentences.append(
                "Channels inside and outside the onset zone are compared by a two-sided Mann-Whitney test, "
                "with its p-value from permuting the channels."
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
