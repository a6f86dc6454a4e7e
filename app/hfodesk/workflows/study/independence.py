"""Which version of a layer a statistic takes, and what must then be said of it."""

from collections.abc import Sequence

from hfodesk.caveats import note
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, Role, Span, Spans

BLIND = "blind"
UNKNOWN = "blindness unknown"
NOT_REVIEWERS = "not between blind reviewers"
CHOSEN_AFTERWARDS = "time chosen after comparing, not blind"
AFTER_DISCUSSION = "after discussion, not independent"
EXCLUSIONS_CHANGED = note(
    "exclusions_changed",
    "The exclusions have changed since this was first compared. It stays as it was then.",
)
# A comparison has the last of these that any of its layers has.
STANDINGS = (BLIND, UNKNOWN, NOT_REVIEWERS, CHOSEN_AFTERWARDS, AFTER_DISCUSSION)


def standing_of(layer: Layer) -> str:
    """What the marks that it held before any reveal may be called."""
    provenance = layer.provenance
    if provenance.not_independent:
        return AFTER_DISCUSSION
    if layer.role is not Role.VISUAL or provenance.gold_standard:
        return NOT_REVIEWERS
    return UNKNOWN if layer.is_imported and not provenance.marked_blind else BLIND


def standing(layers: Sequence[Layer], span: Span) -> str:
    """What the headline kappa between these may be called; where they were compared, what it was then."""
    found = []
    for layer in layers:
        kept = (each for each in layer.reveals if Spans.of([span]).overlaps(*each.span))
        found += [each.standing for each in kept if each.standing in STANDINGS]
        if not layer.compared.contains(*span):
            found.append(standing_of(layer))
    return max((each for each in found if each), key=STANDINGS.index, default=UNKNOWN)


def is_dependent(layer: Layer) -> bool:
    """Whether it holds visual marks that were made or changed after a reveal."""
    changed = layer.role is Role.VISUAL and any(map(layer.changed_since_reveal, layer.revealed))
    return changed or layer.provenance.not_independent


def check_distinct(layers: Sequence[Layer]) -> None:
    if len({layer.name for layer in layers}) < len(layers):
        raise HfoDeskError("The same layer is named twice. Choose different layers.")
