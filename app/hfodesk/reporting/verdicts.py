"""Refinement, verdicts and audits."""

from hfodesk.analysis.refinement import stage_counts
from hfodesk.analysis.verdicts import Confusion, VerdictKappa
from hfodesk.marks import Layer
from hfodesk.plurals import counted
from hfodesk.reporting.items import Item, ResultTable, Text, Value, warnings
from hfodesk.reporting.kappa_wording import describe_kappa
from hfodesk.reporting.wording import number
from hfodesk.workflows.study.caveats import scripted_note
from hfodesk.workflows.study.independence import AFTER_DISCUSSION, BLIND, EXCLUSIONS_CHANGED
from hfodesk.workflows.validation.audit import audit_confusions
from hfodesk.workflows.validation.concordance import VerdictConcordance
from hfodesk.workflows.validation.miss_check import FEWEST_HFOS, FEWEST_PAGES, Sensitivity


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
    if items:
        items += warnings(list(map(scripted_note, result.scripted)))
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


def sensitivity_items(result: Sensitivity) -> list[Item]:
    check, marked, found = result.check, sum(result.marked), sum(result.found)
    run, pages = check.as_miss_check.run, counted(len(result.marked), "random page")
    if result.share is None or (interval := result.interval) is None:
        return warnings(
            [
                f'No sensitivity of "{run}" yet: {check.author} marked {counted(marked, "HFO")}, on '
                f"{result.pages_with_hfos} of {pages}. It takes at least {FEWEST_HFOS} HFOs, on "
                f"{FEWEST_PAGES} pages. Mark more pages."
            ]
        )
    low, high = interval
    counts = f"It found {found} of the {marked} HFOs that {check.author} marked on {pages}."
    if result.rejected:
        counts += f" Of those that it missed, it had rejected {result.rejected} as candidates."
    return [
        Text(f'Sensitivity of "{run}": {result.share:.0%} (95% interval {low:.0%} to {high:.0%})', "heading"),
        Text(counts),
        *_blindness(check),
    ]


def _blindness(check: Layer) -> list[Item]:
    state, notes = check.as_miss_check, []
    if state.after_reveal:
        notes.append(
            f"{state.after_reveal} of the random pages lie in time where {check.author} had already seen "
            "another layer. If that was this run, remembering a detection would raise its sensitivity."
        )
    if state.changed_after_result:
        notes.append("Marks were changed after a result for their pages was shown.")
    known = "No detection was on screen while the pages were marked"
    known += "." if state.after_reveal else ", and no reveal of their time was recorded before."
    return [*warnings(notes), Text(f"{known} What was seen outside this window is not known.", "hint")]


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
