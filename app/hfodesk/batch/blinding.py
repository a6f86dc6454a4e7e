"""A reveal in every recording of a cohort, on one question."""

import contextlib
from collections.abc import Callable, Sequence

from hfodesk.batch.cohort import Cohort
from hfodesk.errors import HfoDeskError
from hfodesk.store.folder import checked_name
from hfodesk.workflows.blinding.gate import Blinding, Revealed
from hfodesk.workflows.marking.visual import VisualMarking
from hfodesk.workflows.session import Session
from hfodesk.workflows.study.study import Study

# Gives the named layers of one recording.
Reveals = Callable[[Study, Sequence[str]], Revealed]
_WHAT = "the detectors' scores over a folder"


class CohortReveal:
    def __init__(self, viewer: str, reviewers: Sequence[str]) -> None:
        if not viewer.strip():
            raise HfoDeskError("Give your own name, so that the reveal can be recorded.")
        self._viewer, self._reviewers = checked_name(viewer), reviewers

    @property
    def question(self) -> str:
        return (
            f"Reveal the detectors' scores against {' and '.join(self._reviewers)} to {self._viewer}?\n\n"
            "A reveal is recorded under your name in each recording that they marked, for its whole "
            "interval, and cannot be undone. Where you have no layer yet, you get an empty one. "
            "Your marks there are kept as they stand now, as your blind ones, and so are theirs; "
            "later changes there are labelled “after discussion, not independent”."
        )

    def confirm(self, cohort: Cohort, session: Session | None) -> Reveals:
        """`session` is the one in the window, which alone may write its reviewer's layer."""
        revealed_here = {}
        if session and session.is_reviewer(self._viewer) and all(map(session.study.find, self._reviewers)):
            study, stores = session.study, {member.store.resolve() for member in cohort.members}
            if study.folder.resolve() in stores:
                request = session.blinding.request_reference(study.interval, _WHAT, self._reviewers)
                revealed_here[study.folder.resolve()] = request.confirm()
        return lambda study, names: revealed_here.get(study.folder.resolve()) or self._reveal(study, names)

    def _reveal(self, study: Study, names: Sequence[str]) -> Revealed:
        # Nothing is recorded in a recording that they did not mark.
        names = [study.info(name).name for name in names]
        with contextlib.closing(VisualMarking(study, self._viewer)) as marking:
            revealed = Blinding(study, marking).request_reference(study.interval, _WHAT, names).confirm()
            if not marking.flush():
                raise HfoDeskError(f"The reveal could not be recorded. {marking.save_problem}")
        return revealed
