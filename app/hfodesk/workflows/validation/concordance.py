"""How far two reviewers' verdicts on one run agree."""

from dataclasses import dataclass

from hfodesk.analysis.kappa import Counts
from hfodesk.analysis.verdicts import VerdictKappa, verdict_kappa
from hfodesk.caveats import Caveat, HasCaveats, merged
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, MarkTable, Role
from hfodesk.marks.candidates import is_excluded
from hfodesk.workflows.study.caveats import origin_caveats
from hfodesk.workflows.study.independence import EXCLUSIONS_CHANGED
from hfodesk.workflows.study.study import Study


@dataclass(frozen=True)
class VerdictConcordance(HasCaveats):
    """Kappa on the candidates that two reviewers both decided."""

    authors: tuple[str, str]
    # From the verdicts as they stood before any reveal.
    before: VerdictKappa
    # From the verdicts as they stand now, where those differ.
    after: VerdictKappa | None
    caveats: list[Caveat]

    @property
    def blind(self) -> Counts:
        return self.before.estimate.counts

    @property
    def after_discussion(self) -> Counts | None:
        return self.after.estimate.counts if self.after else None


def are_on_one_run(first: Layer, second: Layer) -> bool:
    """Also for a validation that was exported and imported. A consensus is nobody's validation."""
    if first.as_validation.consensus_of or second.as_validation.consensus_of:
        return False
    return first.as_validation.run_digest == second.as_validation.run_digest != ""


def check_comparable(first: Layer, second: Layer) -> None:
    if first.name == second.name or not are_on_one_run(first, second):
        raise HfoDeskError("Kappa on verdicts needs two reviewers' validations of one and the same run.")
    if exported := [layer.name for layer in (first, second) if layer.role is not Role.VALIDATION]:
        raise HfoDeskError(
            f'"{exported[0]}" was imported from an export, which does not keep the verdicts that two '
            "validations of one run are compared by. Add its layer file instead."
        )


def check_verdicts(study: Study, first: Layer, second: Layer) -> VerdictConcordance:
    check_comparable(first, second)
    blind = verdict_kappa(*(_counted(layer.as_compared()) for layer in (first, second)))
    now = verdict_kappa(_counted(first), _counted(second))
    unchanged = verdict_kappa(*(_counted(layer.blind()) for layer in (first, second)))
    changed = now.estimate.counts != unchanged.estimate.counts
    caveats = merged(
        study.caveats(first.all_marks.marked_channels),
        # Kappa is on the verdicts that there are, however many are still to come.
        (each for layer in (first, second) for each in origin_caveats(layer) if each.code != "unfinished"),
        [EXCLUSIONS_CHANGED] if blind.estimate.counts != unchanged.estimate.counts else [],
    )
    return VerdictConcordance((first.author, second.author), blind, now if changed else None, caveats)


def _counted(layer: Layer) -> MarkTable:
    return layer.all_marks.take(~is_excluded(layer.all_marks, layer.all_excluded))
