"""Which way a detector with several, such as `mni`, set each channel's threshold."""

from collections.abc import Mapping

from hfodesk.caveats import Caveat, note
from hfodesk.marks import Coverage

BOTH = "both"
_TRACK = "branch "
_WORDS = {
    "baseline": "Thresholds come from the baseline on {}.",
    "continuous": "Too little baseline was found on {}, so thresholds come from continuous activity.",
    BOTH: "The branch changes with time on {}, and the rate may change with it.",
}


def branches(tracks: Mapping[str, Coverage], within: Coverage) -> dict[str, str]:
    """By channel: "baseline", "continuous" or "both". Empty for a layer without branches."""
    taken = {name.removeprefix(_TRACK): own for name, own in tracks.items() if name.startswith(_TRACK)}
    found = {
        channel: [name for name, own in taken.items() if own[channel] & spans]
        for channel, spans in within.items()
    }
    return {channel: own[0] if len(own) == 1 else BOTH for channel, own in found.items() if own}


def branch_caveats(taken: Mapping[str, str]) -> list[Caveat]:
    """Which channels took each branch."""
    groups = {branch: [name for name in taken if taken[name] == branch] for branch in _WORDS}
    return [
        note("branch", _WORDS[key].format(", ".join(names)), names) for key, names in groups.items() if names
    ]
