"""Refinement, verdicts and audits."""

from hfodesk.analysis.refinement import stage_counts
from hfodesk.analysis.verdicts import Confusion, VerdictKappa
from hfodesk.caveats import badges, with_badges
from hfodesk.marks import Layer
from hfodesk.plurals import counted
from hfodesk.reporting.items import Item, ResultTable, Text, Value
from hfodesk.reporting.kappa_wording import describe_kappa
from hfodesk.reporting.wording import number
from hfodesk.workflows.study.independence import AFTER_DISCUSSION, BLIND
from hfodesk.workflows.validation.audit import audit_confusions
from hfodesk.workflows.validation.concordance import VerdictConcordance
from hfodesk.workflows.validation.miss_check import Sensitivity


def stages_table(layer: Layer) -> ResultTable:
    rows = [(stage.capitalize(), count) for stage, count in stage_counts(layer.all_marks).items()]
    return ResultTable(f"{layer.name}: rejected at each stage", ("Stage", "Candidates"), rows)


def verdict_concordance_items(result: VerdictConcordance, standing: str = BLIND) -> list[Item]:
    return [Text(sentence) for sentence in verdict_kappa_sentences(result, standing)]


def verdict_kappa_sentences(result: VerdictConcordance, standing: str) -> list[str]:
    words = badges(result.caveats)
    return [
        f"{with_badges(title.capitalize(), words)}: {_describe_verdicts(version, result.authors)}"
        for title, version in ((standing, result.before), (AFTER_DISCUSSION, result.after))
        if version and version.estimate.counts.total
    ] or ["The two have not yet decided any of the same candidates."]


def _describe_verdicts(version: VerdictKappa, names: tuple[str, str]) -> str:
    unit = f"{counted(version.estimate.counts.total, 'verdict')} of HFO or not"
    unsure = "No verdict was unsure."
    if any(version.unsure):
        each = ", ".join(f"{name} {count}" for name, count in zip(names, version.unsure, strict=True))
        unsure = f"Left out: {counted(sum(version.unsure), 'unsure verdict')} ({each})."
    return f"kappa {describe_kappa(version.estimate, unit, names)} {unsure}"


def sensitivity_items(result: Sensitivity) -> list[Item]:
    check, pages = result.check, counted(len(result.marked), "random page")
    found, marked = sum(result.found), sum(result.marked)
    if (headline := sensitivity_text(result)) is None:
        so_far = f"{check.author} marked {counted(marked, 'HFO')}, on {result.pages_with_hfos} of {pages}"
        return [Text(f'No sensitivity of "{check.as_miss_check.run}" yet: {so_far}.')]
    counts = f"It found {found} of the {marked} HFOs that {check.author} marked on {pages}."
    if result.rejected:
        counts += f" Of those that it missed, it had rejected {result.rejected} as candidates."
    known = "No detection was on screen while the pages were marked"
    known += "." if check.as_miss_check.after_reveal else ", and no reveal of their time was recorded before."
    return [
        Text(headline, "heading"),
        Text(counts),
        Text(f"{known} What was seen outside this window is not known.", "hint"),
    ]


def sensitivity_text(result: Sensitivity) -> str | None:
    if result.share is None or (interval := result.interval) is None:
        return None
    name = with_badges(f'"{result.check.as_miss_check.run}"', badges(result.caveats))
    return f"Sensitivity of {name}: {result.share:.0%} (95% interval {interval[0]:.0%} to {interval[1]:.0%})"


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
        *([Text(unclassed, "warning")] if classed < rated else []),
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
