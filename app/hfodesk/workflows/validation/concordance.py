"""How far two reviewers' verdicts on one run agree."""

from dataclasses import dataclass

from hfodesk.analysis.kappa import Counts
from hfodesk.analysis.verdicts import verdict_counts
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, Role


@dataclass(frozen=True)
class VerdictConcordance:
    authors: tuple[str, str]
    blind: Counts
    # From the verdicts as they stand now, where those differ.
    after_discussion: Counts | None


def check_verdicts(first: Layer, second: Layer) -> VerdictConcordance:
    both = {first.role, second.role} == {Role.VALIDATION}
    same_run = first.as_validation.run_digest == second.as_validation.run_digest
    if not both or first.name == second.name or not same_run:
        raise HfoDeskError("Kappa on verdicts needs two reviewers' validations of one and the same run.")
    blind = verdict_counts(first.blind().all_marks, second.blind().all_marks)
    now = verdict_counts(first.all_marks, second.all_marks)
    return VerdictConcordance((first.author, second.author), blind, None if now == blind else now)
