"""Which version of a layer a statistic takes, and what must then be said of it."""

from collections.abc import Sequence

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, Role, Span

BLIND = "blind"
AFTER_DISCUSSION = "after discussion, not independent"


def provenance_notes(layer: Layer) -> list[str]:
    """What a reader of this layer's rates or stability should know of it."""
    notes = [f'"{layer.name}" is simulated.'] if layer.simulated else []
    if layer.role is Role.DETECTOR and layer.as_validation.unjudged is None:
        notes.append(f'"{layer.name}" holds detections that nobody has validated.')
    return notes + dependence_notes(layer) + unfinished_notes(layer)


def dependence_notes(layer: Layer) -> list[str]:
    changed = layer.role is Role.VISUAL and any(map(layer.changed_since_reveal, layer.revealed))
    if changed or layer.provenance.not_independent:
        return [f'"{layer.name}" includes marks that were made or changed after seeing other layers.']
    return []


def standing(layers: Sequence[Layer]) -> str:
    """What the headline kappa between these may be called."""
    if any(layer.provenance.not_independent for layer in layers):
        return AFTER_DISCUSSION
    reviews = all(layer.role is Role.VISUAL and not layer.provenance.gold_standard for layer in layers)
    return BLIND if reviews else "not between blind reviewers"


def unfinished_notes(layer: Layer) -> list[str]:
    if not (left := layer.as_validation.unjudged):
        return []
    return [
        f'"{layer.name}" is unfinished: {left} candidates lack a verdict. '
        "Each channel counts only up to its first of those."
    ]


def as_references(
    layers: Sequence[Layer], span: Span, after_discussion: bool
) -> tuple[list[Layer], list[str]]:
    """The layers to judge by, blind unless asked otherwise, and notes on any that is not a blind review."""
    if len({layer.name for layer in layers}) < len(layers):
        raise HfoDeskError("The same layer is named twice. Choose different layers.")
    notes = []
    for layer in layers:
        if layer.role is not Role.VISUAL:
            notes.append(f'"{layer.name}" comes from a detector, not from blind visual marking.')
        if layer.provenance.gold_standard:
            notes.append(f'"{layer.name}" is a gold standard made from reviewers, not a reviewer.')
        if layer.simulated:
            notes.append(f'"{layer.name}" is simulated.')
        notes += unfinished_notes(layer)
        changed = layer.changed_since_reveal(span)
        if layer.provenance.not_independent or (changed and after_discussion):
            notes.append(f'"{layer.name}" is taken {AFTER_DISCUSSION}.')
        elif changed:
            notes.append(f'"{layer.name}" is taken as marked blind; its changes since a reveal are left out.')
    return [layer if after_discussion else layer.blind() for layer in layers], notes
