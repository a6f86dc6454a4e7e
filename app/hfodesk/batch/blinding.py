"""A reveal in every recording of a cohort, on one question."""

import contextlib
from collections.abc import Callable, Sequence

from hfodesk.batch.cohort import Cohort
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer
from hfodesk.store.folder import checked_name, name_key
from hfodesk.workflows.blinding.gate import Blinding, Revealed, RevealRequest
from hfodesk.workflows.marking.visual import VisualMarking
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.study.study import Study

# Gives the named layers of one recording.
Reveals = Callable[[Study, Sequence[str]], Revealed]
_WHAT = "the detectors' scores over a folder"
_CONSEQUENCE = (
    "It cannot be undone. Where you have no layer yet, you get an empty one. Your marks and verdicts "
    "there are kept as they stand now, as your blind ones; later changes there are labelled "
    "“after discussion, not independent”."
)


class CohortReveal:
    def __init__(self, viewer: str, reviewers: Sequence[str]) -> None:
        self._viewer, self._reviewers = _viewer_name(viewer), reviewers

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
        return _recorded(
            study, self._viewer, lambda gate: gate.request_reference(study.interval, _WHAT, names)
        )


class Viewer:
    """Someone who looks at a cohort while no recording is open. Ask the question before reading."""

    def __init__(self, name: str) -> None:
        self._name = _viewer_name(name)

    def rates_question(self, layer: str) -> str | None:
        """None for the viewer's own marks."""
        if name_key(layer) == name_key(self._name):
            return None
        return (
            f'Reveal the rates of "{layer}" to {self._name}?\n\n'
            "A reveal is recorded under your name in each recording that has this layer, for its whole "
            f"interval, unless you have seen it there before. {_CONSEQUENCE}"
        )

    @property
    def agreement_question(self) -> str:
        return (
            f"Reveal to {self._name} whether the reviewers were concordant?\n\n"
            "A reveal is recorded under your name in each recording whose reviewers have been compared, "
            f"for its first minute, unless you have seen it there before. {_CONSEQUENCE}"
        )

    def read_for_rates(self, study: Study, name: str) -> Layer:
        name, what = study.info(name).name, "the rates over a folder"
        revealed = _recorded(study, self._name, lambda gate: gate.request_layer(study.interval, what, name))
        return revealed.uncut(name)

    def read_first_minute(self, study: Study, names: Sequence[str]) -> list[Layer]:
        span, what = study.first_minute, "the agreement over a folder"
        return _recorded(study, self._name, lambda gate: gate.request_comparison(span, what, names)).layers()


def _viewer_name(name: str) -> str:
    if not name.strip():
        raise HfoDeskError("Give your own name, so that the reveal can be recorded.")
    return checked_name(name)


def _recorded(study: Study, viewer: str, request: Callable[[Blinding], RevealRequest]) -> Revealed:
    with contextlib.closing(VisualMarking(study, viewer)) as marking:
        revealed = request(Blinding(study, marking)).confirm()
        if not marking.flush():
            raise HfoDeskError(f"The reveal could not be recorded. {marking.save_problem}")
    return revealed
