"""The channels and time that compared layers have in common."""

from collections.abc import Sequence

from hfodesk.marks import Layer, Span
from hfodesk.workflows.study.study import Study


def nothing_in_common(layers: Sequence[Layer], span: Span) -> str:
    """Why layers cannot be compared, and what to do about it."""
    covered = {layer.name: layer.coverage().clip(span).channels for layer in layers}
    if excluded := [layer.name for layer in layers if not covered[layer.name] and layer.seen_hfo.clip(span)]:
        return (
            f'All that "{excluded[0]}" covered of {span} is excluded, so there is nothing to compare. '
            "Take an exclusion back, or choose another span."
        )
    for name, channels in covered.items():
        if not channels:
            return (
                f'"{name}" has not covered any of {span} for HFOs, so there is nothing to compare. '
                "Page through that span first, or choose another. Only pages seen before a reveal are blind."
            )
    if not set.intersection(*map(set, covered.values())):
        examples = "; ".join(f'"{name}" has {channels[0]}' for name, channels in covered.items())
        return (
            f"These layers share no channel ({examples}). They may have used different montages; "
            "mark the same channels in the same montage."
        )
    return f"These layers share no reviewed time in {span} on the chosen channels. Review the same pages."


def channels_of(study: Study, layers: Sequence[Layer], channels: Sequence[str] | None) -> list[str]:
    if channels is not None:
        return list(study.checked_channels(channels))
    seen = (name for layer in layers for name in (layer.seen_hfo | layer.seen_spike).channels)
    return study.ordered(seen)
