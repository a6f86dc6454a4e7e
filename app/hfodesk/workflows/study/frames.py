"""A layer as pandas and MNE objects."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from hfodesk.analysis.measurements import measured
from hfodesk.caveats import Caveat, merged
from hfodesk.marks import SECOND, Layer, MarkTable
from hfodesk.marks.kinds import KINDS
from hfodesk.recording import Recording
from hfodesk.workflows.study.caveats import layer_caveats, signal_caveats, unvalidated_caveats

if TYPE_CHECKING:
    from hfodesk.workflows.study.study import Study


@dataclass(frozen=True, eq=False)
class Frames:
    """It opens the recording afresh to read from it, so a layer outlives its study."""

    opened: Callable[[], AbstractContextManager[Recording]]
    signal_caveats: list[Caveat]

    @classmethod
    def of(cls, study: "Study", layer: Layer) -> "Frames":
        channels = (*layer.seen_hfo.channels, *layer.seen_spike.channels, *layer.all_marks.channels)
        return cls(study.recording.opener(), signal_caveats(study.recording, channels))

    def caveats(self, layer: Layer) -> list[Caveat]:
        return merged(unvalidated_caveats(layer), layer_caveats(layer), self.signal_caveats)

    def dataframe(self, layer: Layer, measurements: bool, rejected: bool) -> Any:
        import pandas as pd

        marks = layer.all_marks if rejected else layer.marks
        if measurements:
            with self.opened() as recording:
                marks = measured(recording, marks)
        columns = {
            "onset": marks.starts / SECOND,
            "duration": (marks.stops - marks.starts) / SECOND,
            "channel": np.array(_channels(marks), str),
            "trial_type": np.array(_kinds(marks), str),
            **marks.extras,
        }
        table, notes = pd.DataFrame(columns), layer.as_visual.mark_notes or {}
        if any(written := [notes.get(str(key)) for key in marks.ids.tolist()]):
            table["note"] = written
        table.attrs["caveats"] = [caveat.to_json() for caveat in self.caveats(layer)]
        return table

    def annotations(self, layer: Layer) -> Any:
        with self.opened() as recording:
            return annotations_of(layer.marks, recording)


def annotations_of(marks: MarkTable, recording: Recording, origin: Any = None, first: float = 0.0) -> Any:
    """`first` is the first sample's time in seconds after the date and time `origin`."""
    import mne

    def labels(name: str) -> tuple[str, ...]:
        return tuple(map(recording.label, recording.channel(name).own_contacts))

    times = np.array([marks.starts, marks.stops]) / SECOND
    # MNE lays a file's pieces end to end.
    starts, stops = times - sum(np.clip(times - start, 0, stop - start) for start, stop in recording.gaps)
    named = {name: labels(name) for name in marks.marked_channels}
    channels = [named[name] for name in _channels(marks)]
    return mne.Annotations(starts + first, stops - starts, _kinds(marks), origin, channels)


def _channels(marks: MarkTable) -> list[str]:
    return [marks.channels[index] for index in marks.columns["channel"].tolist()]


def _kinds(marks: MarkTable) -> list[str]:
    return [KINDS[code].value for code in marks.columns["kind"].tolist()]
