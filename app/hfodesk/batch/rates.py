"""One layer's rates over a cohort, from the layers that exist. No detector runs here."""

import threading
from collections.abc import Callable, Sequence

from hfodesk.analysis.subtypes import EventType
from hfodesk.batch.cohort import Cohort
from hfodesk.batch.visits import reason, visits
from hfodesk.errors import Cancelled, HfoDeskError
from hfodesk.marks import Layer, Span
from hfodesk.workflows.progress import Progress, portion
from hfodesk.workflows.results.cohort import CohortRates, Rated, with_differences
from hfodesk.workflows.results.counting import rates
from hfodesk.workflows.results.measures import split_by_spike
from hfodesk.workflows.study.study import Study

# The window reads through a reveal, and a terminal reads directly.
ReadLayer = Callable[[Study, str], Layer]


def cohort_rates(
    cohort: Cohort,
    layer: str,
    read: ReadLayer,
    *,
    montage: str | None = None,
    span: Span | None = None,
    channels: Sequence[str] | None = None,
    with_measures: bool = False,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> CohortRates:
    """A recording without rates is noted and the rest go on; only a cohort with none at all is refused."""
    rated, missing, failed = [], [], [("", problem) for problem in cohort.problems]
    for done, member in enumerate(visits(cohort, progress, cancel)):
        try:
            with member.open(montage) as study:
                if study.find(layer) is None:
                    # A damaged file of that name is a failure, not an absence.
                    study.store.refuse_if_taken(layer)
                    missing.append((member.name, _absence(study, layer)))
                    continue
                held = read(study, layer)
                found = rates(study, held, span, channels)
                if with_measures and found.main is not EventType.SPIKE:
                    found = split_by_spike(
                        study, held, found, portion(progress, done, len(cohort.members)), cancel
                    )
                rated.append(Rated(member.name, member.patient, found))
        except Cancelled:
            raise
        except Exception as error:  # One file must not cost the others their rows.
            failed.append((member.name, reason(error)))
    if not rated:
        reasons = [f"{name}: {text}" for name, text in (*failed, *missing) if name]
        raise HfoDeskError(f'No recording has rates of "{layer}", so there is no table.', *reasons[:5])
    return CohortRates(layer, len(cohort.members), with_differences(rated), missing, failed, with_measures)


def _absence(study: Study, layer: str) -> str:
    names = ", ".join(f'"{info.name}"' for info in study.layers())
    others = f"Its layers are {names}." if names else "It has no layers yet."
    return " ".join([f'It has no layer "{layer}".', others, *study.problems])
