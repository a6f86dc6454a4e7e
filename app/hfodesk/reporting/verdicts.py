"""Refinement, verdicts and audits."""

from hfodesk.analysis.refinement import stage_counts
from hfodesk.analysis.verdicts import Confusion, VerdictKappa
from hfodesk.marks import Layer
from hfodesk.reporting.items import Item, ResultTable, Text, Value, warnings
from hfodesk.reporting.kappa_wording import counted, describe_kappa
from hfodesk.reporting.wording import number
from hfodesk.workflows.blinding.independence import AFTER_DISCUSSION, BLIND, EXCLUSIONS_CHANGED
from hfodesk.workflows.validation.audit import audit_confusions
from hfodesk.workflows.validation.concordance import VerdictConcordance


def stages_table(layer: Layer) -> ResultTable:
    rows = [(stage.capitalize(), count) for stage, count in stage_counts(layer.all_marks).items()]
    return ResultTable(f"{layer.name}: rejected at each stage", ("Stage", "Candidates"), rows)


def verdict_concordance_items(result: VerdictConcordance, standing: str = BLIND) -> list[Item]:
    versions = ((standing, result.before), (AFTER_DISCUSSION, result.after))
    items: list[Item] = [
        Text(f"{title.capitalize()}: {_describe_verdicts(version, result.authors)}")
        for title, version in versions
        if version and version.estimate.counts.total
    ]
    if result.exclusions_changed:
        items += warnings([EXCLUSIONS_CHANGED])
    return items or [Text("The two have not yet decided any of the same candidates.", "warning")]


def _describe_verdicts(version: VerdictKappa, names: tuple[str, str]) -> str:
    unit = f"{counted(version.estimate.counts.total, 'verdict')} of HFO or not"
    unsure = "No verdict was unsure."
    if any(version.unsure):
        each = ", ".join(f"{name} {count}" for name, count in zip(names, version.unsure, strict=True))
        unsure = f"Left out: {counted(sum(version.unsure), 'unsure verdict')} ({each})."
    return f"kappa {describe_kappa(version.estimate, unit, names)} {unsure}"


def audit_items(run: Layer, audit: Layer) -> list[Item]:
    detection, classes = audit_confusions(run, audit)
    rated, classed = (sum(map(sum, each.counts)) for each in (detection, classes))
    sampled = (
        "As in Zhou et al., the sample is half kept and half rejected, "
        "so recall and accuracy are not those of the whole run."
    )
    unclassed = (
        f"{rated - classed} of {rated} ratings name no band, and are left out below. Rate HFOs with R or F."
    )
    return [
        Text(sampled, "hint"),
        *_confusion("HFO or not", detection),
        *warnings([unclassed] if classed < rated else []),
        *_confusion("Ripple, fast ripple or other", classes),
    ]


def _confusion(title: str, confusion: Confusion) -> list[Item]:
    places = range(len(confusion.classes) - 1)
    counts: list[list[Value]] = [
        [name, *row] for name, row in zip(confusion.classes, confusion.counts, strict=True)
    ]
    scores = [
        (confusion.classes[at], confusion.precision(at), confusion.recall(at), confusion.f1(at))
        for at in places
    ]
    return [
        ResultTable(f"{title}: rated (rows), predicted (columns)", ("Rated", *confusion.classes), counts),
        ResultTable(
            f"{title}: accuracy {number(confusion.accuracy)}", ("Class", "Precision", "Recall", "F1"), scores
        ),
    ]
