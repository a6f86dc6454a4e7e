"""Whether the reviewers of each recording were concordant, where they have been compared already."""

import threading

from hfodesk.analysis.concordance import COMPARED_KINDS
from hfodesk.batch.blinding import Viewer
from hfodesk.batch.cohort import Cohort, Member
from hfodesk.batch.state import compared_reviewers
from hfodesk.batch.visits import reason, visits
from hfodesk.workflows.concordance.check import check_group
from hfodesk.workflows.progress import Progress


def cohort_agreement(
    cohort: Cohort, viewer: Viewer, progress: Progress | None = None, cancel: threading.Event | None = None
) -> dict[Member, str]:
    """It begins no comparison, which would end the blind marking of a reviewer who is still at work."""
    found = {}
    for member in visits(cohort, progress, cancel):
        try:
            with member.open(None) as study:
                if names := compared_reviewers(study):
                    group = check_group(study, viewer.read_first_minute(study, names))
                    if not any(pair.blind.defined(kind) for pair in group.pairs for kind in COMPARED_KINDS):
                        found[member] = "No blind kappa"
                    elif group.discuss:
                        found[member] = f"Channels to discuss: {len(group.discuss)}"
                    else:
                        found[member] = "Concordant"
        except Exception as error:  # One file must not hide the others.
            found[member] = reason(error)
    return found
