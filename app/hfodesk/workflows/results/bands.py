"""Whether a layer can have a rate of ripples, or of fast ripples, on a channel."""

from hfodesk.dsp.display import can_show
from hfodesk.marks import Kind, Layer

BANDS = {Kind.RIPPLE: (80.0, 250.0), Kind.FAST_RIPPLE: (250.0, 500.0)}
# With less of a band searched, a count says little of the band.
_LEAST_SHARE = 0.5
_NEARLY_ALL = 0.75


def share_searched(layer: Layer, kind: Kind) -> float:
    (low, high), (lowest, highest) = BANDS[kind], layer.searched_band or BANDS[kind]
    return max(min(high, highest) - max(low, lowest), 0) / (high - low)


def why_no_rate(layer: Layer, kind: Kind, sampling_rate: float) -> str | None:
    """A band that was not searched has no rate, which is not a rate of zero."""
    if not can_show(BANDS[kind][0], sampling_rate):
        return f"the sampling rate of {sampling_rate:g} Hz is too low for them"
    if share_searched(layer, kind) < _LEAST_SHARE:
        return f"only {band_text(layer)} was searched"
    return None


def partial_band_notes(layer: Layer, kinds: set[Kind]) -> list[str]:
    return [
        f"Only {band_text(layer)} was searched, which is part of the band of {kind.label.lower()}s."
        for kind in BANDS
        if kind in kinds and share_searched(layer, kind) < _NEARLY_ALL
    ]


def band_text(layer: Layer) -> str:
    return " to ".join(f"{edge:g}" for edge in layer.searched_band or ()) + " Hz"
