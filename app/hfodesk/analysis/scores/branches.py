"""Which way a detector with several, such as `mni`, set each channel's threshold."""

from collections.abc import Mapping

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


def branch_notes(taken: Mapping[str, str]) -> list[str]:
    """For a run: every channel is named."""
    groups = {branch: [name for name, own in taken.items() if own == branch] for branch in _WORDS}
    return [_WORDS[branch].format(", ".join(names)) for branch, names in groups.items() if names]


def branch_caveats(taken: Mapping[str, str]) -> list[str]:
    """For a table that has a column of branches."""
    notes = branch_notes({name: own for name, own in taken.items() if own == BOTH})
    if len(set(taken.values())) > 1:
        notes.append("The channels took different branches of the detector, whose sensitivity differs.")
    return notes
