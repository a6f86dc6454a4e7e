"""Whether a layer can have a rate of ripples, or of fast ripples, on a channel."""

from hfodesk.caveats import Caveat, note
from hfodesk.marks import Kind, Layer
from hfodesk.recording import Recording

BANDS = {Kind.RIPPLE: (80.0, 250.0), Kind.FAST_RIPPLE: (250.0, 500.0)}
# With less of a band searched, a count says little of the band.
_LEAST_SHARE = 0.5
_NEARLY_ALL = 0.75
# Just under half the sampling rate, every filter has to have fallen off.
_USABLE_SHARE_OF_RATE = 0.48

Band = tuple[float, float]


def why_no_rate(recording: Recording, channel: str, searched: Band | None, kind: Kind) -> str | None:
    """Why a band has no rate, if so. A band that was not searched does not have a rate of zero."""
    sampling_rate, low_pass = recording.rate(channel), recording.low_pass(channel)
    low, high = searched or BANDS[kind]
    limits = [
        (
            _USABLE_SHARE_OF_RATE * sampling_rate,
            f"the sampling rate of {sampling_rate:g} Hz is too low for them",
        ),
        (low_pass, f"the low-pass filter at {low_pass:g} Hz leaves under half of their band"),
        (high, f"only {_text((low, high))} was searched"),
    ]
    for top, reason in limits:
        if _share(kind, (0, top)) < _LEAST_SHARE:
            return reason
    top = min(top for top, _ in limits)
    return f"only {_text((low, top))} was searched" if _share(kind, (low, top)) < _LEAST_SHARE else None


def partial_band_caveats(layer: Layer, kinds: set[Kind]) -> list[Caveat]:
    if (searched := layer.searched_band) is None:
        return []
    lead = f"Only {_text(searched)} was searched, which is part of the band of"
    partial = (kind for kind in BANDS if kind in kinds and _share(kind, searched) < _NEARLY_ALL)
    return [note("partial_band", f"{lead} {kind.label.lower()}s.") for kind in partial]


def _share(kind: Kind, part: Band) -> float:
    low, high = BANDS[kind]
    return max(min(high, part[1]) - max(low, part[0]), 0) / (high - low)


def _text(band: Band) -> str:
    return f"{band[0]:g} to {band[1]:g} Hz"
