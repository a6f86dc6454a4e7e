"""What a few windows of a recording tell: its fingerprint, whether its unit is believable, what is stuck."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from hfodesk.errors import prefixed
from hfodesk.marks import Span
from hfodesk.recording.contacts import SET_THE_UNIT, Contact
from hfodesk.recording.source import Source, listed

if TYPE_CHECKING:
    from hfodesk.recording.recording import Recording

# Stored layers carry the fingerprint: a change to these two, or to the hash, would disown them all.
_WINDOWS = 7
_WINDOW_SAMPLES = 256
_PLAUSIBLE_MICROVOLTS = (0.05, 10_000.0)


def sample_windows(source: Source) -> list[NDArray[Any]]:
    """For each signal, stored values indexed by window and sample."""
    by_rate = defaultdict(list)
    for index, signal in enumerate(source.signals):
        by_rate[signal.rate].append(index)
    found: dict[int, NDArray[Any]] = {}
    for rate, indices in by_rate.items():
        length = _stored_length(source, rate)
        width = min(_WINDOW_SAMPLES, length)
        firsts = [(length - width) * window // (_WINDOWS - 1) for window in range(_WINDOWS)]
        windows = [np.nan_to_num(source.read(indices, first, first + width)) for first in firsts]
        found.update(zip(indices, np.stack(windows, axis=1), strict=True))
    return [found[index] for index in range(len(found))]


def fingerprint(source: Source, windows: Sequence[NDArray[Any]]) -> str:
    digest = hashlib.sha256()
    for signal, values in zip(source.signals, windows, strict=True):
        digest.update(f"{signal.rate:.6g} {_stored_length(source, signal.rate)};".encode())
        digest.update(values.astype("<f8").tobytes())
    return digest.hexdigest()[:32]


def spreads(windows: Sequence[NDArray[Any]]) -> list[float]:
    """Each signal's typical deviation, in stored values."""
    return [float(np.sort(values.std(axis=1, dtype=float))[_WINDOWS // 2]) for values in windows]


def amplitude_warnings(
    contacts: Sequence[Contact], stored_spreads: Sequence[float], gains: Sequence[float]
) -> list[str]:
    low, high = _PLAUSIBLE_MICROVOLTS
    odd = []
    for contact, stored, gain in zip(contacts, stored_spreads, gains, strict=True):
        spread = stored * abs(gain)
        if contact.brain and not contact.bad and spread and not low <= spread <= high:
            odd.append(f"{contact.name} ({spread:,.{0 if spread > 1 else 3}f} µV)")
    return [prefixed(f"The amplitude is implausible for EEG on {listed(odd)}. ", SET_THE_UNIT)] if odd else []


def stuck_channels(recording: "Recording", channels: Sequence[str], span: Span) -> set[str]:
    """Those with a contact that is flat, or at its rail, all through a span."""
    contacts = {name: recording.channel(name).own_contacts for name in channels}
    names = list(dict.fromkeys(contact for used in contacts.values() for contact in used))
    moving = {
        name
        for name, traces in zip(names, recording.read_traces(names, *span.seconds), strict=True)
        # Between its two rails, a saturated contact has no other value.
        if any(
            ((each.samples > each.samples.min()) & (each.samples < each.samples.max())).any()
            for each in traces
        )
    }
    return {name for name, used in contacts.items() if not moving.issuperset(used)}


def _stored_length(source: Source, rate: float) -> int:
    last = source.segments[-1]
    return round((last.stored + last.duration) * rate)
