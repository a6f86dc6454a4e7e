"""Refinement, verdicts and audits."""

from hfodesk.analysis.kappa import Counts
from hfodesk.analysis.refinement import stage_counts
from hfodesk.analysis.verdicts import Confusion, verdict_counts
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, Role
from hfodesk.reporting.items import Item, ResultTable, Text, Value, warnings
from hfodesk.reporting.wording import describe_kappa, number
from hfodesk.workflows.blinding.independence import AFTER_DISCUSSION
from hfodesk.workflows.validation.audit import audit_confusions


def stages_table(layer: Layer) -> ResultTable:
    rows = [(stage.capitalize(), count) for stage, count in stage_counts(layer.marks).items()]
    return ResultTable(f"{layer.name}: rejected at each stage", ("Stage", "Candidates"), rows)


def verdict_concordance(first: Layer, second: Layer) -> tuple[Counts, Counts]:
    """On the blind verdicts, and on the verdicts as they stand."""
    both = {first.role, second.role} == {Role.VALIDATION}
    if not both or first.name == second.name or first.settings["run_digest"] != second.settings["run_digest"]:
        raise HfoDeskError("Kappa on verdicts needs two reviewers' validations of one and the same run.")
    return verdict_counts(first.blind().marks, second.blind().marks), verdict_counts(
        first.marks, second.marks
    )


def verdict_concordance_items(first: Layer, second: Layer) -> list[Item]:
    blind, now = verdict_concordance(first, second)
    if not now.total:
        return [Text("The two have not yet decided any of the same candidates.", "warning")]
    versions = {"Blind": blind, **({AFTER_DISCUSSION.capitalize(): now} if now != blind else {})}
    names = (first.author, second.author)
    return [
        Text(f"{title}: kappa {describe_kappa(counts, f'{counts.total} verdicts of HFO or not', names)}")
        for title, counts in versions.items()
        if counts.total
    ]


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
