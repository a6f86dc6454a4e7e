"""The gain at which each stretch was last reviewed, kept as tracks of the reviewer's layer."""

import itertools
from collections.abc import Mapping, Sequence

from hfodesk.caveats import Caveat, note
from hfodesk.marks import Coverage, Kind, Layer, Span
from hfodesk.workflows.viewing.viewport import Pane, View

_MOST_NAMED = 6


def with_gain(tracks: Mapping[str, Coverage], pane: Pane, gain: float, page: Coverage) -> dict[str, Coverage]:
    name = f"{_prefix(pane)}{gain:g}"
    updated = {key: track - page if key.startswith(_prefix(pane)) else track for key, track in tracks.items()}
    updated[name] = tracks.get(name, Coverage()) | page
    return {key: track for key, track in updated.items() if track}


def gain_tracks(tracks: Mapping[str, Coverage], kind: Kind) -> dict[str, Coverage]:
    """Those of the panes in which this kind is looked for."""
    prefixes = tuple(_prefix(pane) for pane in Pane if (pane.kind is Kind.SPIKE) == (kind is Kind.SPIKE))
    return {key: track for key, track in tracks.items() if key.startswith(prefixes)}


def gain_reminder(view: View, agreed: Mapping[str, float]) -> str:
    """Empty unless a pane that earns coverage is away from its agreed gain."""
    offered = View.from_json({"gains": agreed}).gains
    away = {
        pane: offered[pane] for pane in view.panes[:2] if pane in agreed and offered[pane] != view.gains[pane]
    }
    return f"You are marking away from the agreed gains: {gains_text(away)}." if away else ""


def gain_caveats(first: Layer, second: Layer, span: Span, channels: Sequence[str]) -> list[Caveat]:
    """Where two reviewers looked at the same time with different gains."""
    found = []
    for pane in Pane:
        for (one, here), (other, there) in itertools.product(_gains(first, pane), _gains(second, pane)):
            differing = (here & there).clip(span).only(channels).channels if one != other else ()
            if differing:
                where = (
                    ", ".join(differing) if len(differing) <= _MOST_NAMED else f"{len(differing)} channels"
                )
                text = (
                    f"Gains differed ({pane.label}): {first.name} used {one} µV/mm and {second.name} "
                    f"{other} µV/mm, on {where}. Agree on one gain."
                )
                found.append(note("gains_differed", text, differing))
    return found


def gains_text(gains: Mapping[Pane, float] | Mapping[str, float]) -> str:
    return ", ".join(f"{Pane(pane).label} {gain:g} µV/mm" for pane, gain in gains.items())


def gains_used(layer: Layer) -> str:
    used = ((pane, [gain for gain, _ in _gains(layer, pane)]) for pane in Pane)
    return ", ".join(f"{' or '.join(gains)} µV/mm ({pane.label})" for pane, gains in used if gains)


def _prefix(pane: Pane) -> str:
    return f"gain {pane} "


def _gains(layer: Layer, pane: Pane) -> list[tuple[str, Coverage]]:
    prefix = _prefix(pane)
    return [
        (key.removeprefix(prefix), track) for key, track in layer.tracks.items() if key.startswith(prefix)
    ]
