"""Which version of a layer a statistic takes, and what must then be said of it."""

from collections.abc import Sequence

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, Role, Span

AFTER_DISCUSSION = "after discussion, not independent"
# A setting of exported and imported layers whose marks were changed after a reveal.
NOT_INDEPENDENT = "not_independent"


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
        if layer.simulated:
            notes.append(f'"{layer.name}" is simulated.')
        changed = layer.changed_since_reveal(span)
        if layer.settings.get(NOT_INDEPENDENT) or (changed and after_discussion):
            notes.append(f'"{layer.name}" is taken {AFTER_DISCUSSION}.')
        elif changed:
            notes.append(f'"{layer.name}" is taken as marked blind; its changes since a reveal are left out.')
    return [layer if after_discussion else layer.blind() for layer in layers], notes
