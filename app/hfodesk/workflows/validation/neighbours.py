"""The candidates on neighbouring channels that show the same event."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.widespread import electrode_of
from hfodesk.marks import Mark, MarkTable
from hfodesk.recording import Recording
from hfodesk.workflows.viewing.viewport import NEIGHBOURHOOD


def same_event(
    recording: Recording, channels: Sequence[str], marks: MarkTable, wanted: NDArray[np.bool_], mark: Mark
) -> list[int]:
    """The rows of its kind and time on successive channels of its electrode, as far as the page shows."""
    if mark.channel not in channels:
        return []
    rows = marks.rows_in(mark.span)
    rows = rows[wanted[rows] & (marks.columns["kind"][rows] == mark.kind.code)]
    names = [marks.channels[index] for index in marks.columns["channel"][rows]]
    place, reach, found = channels.index(mark.channel), NEIGHBOURHOOD // 2, []
    for side in (channels[max(place - reach, 0) : place][::-1], channels[place + 1 : place + 1 + reach]):
        for name in side:
            if name not in names or len(set(electrode_of(recording, [name, mark.channel]).values())) > 1:
                break
            found += [int(row) for row, own in zip(rows, names, strict=True) if own == name]
    return found
