"""A layer as pandas and MNE objects."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

from hfodesk.analysis.measurements import measured
from hfodesk.marks import SECOND, Layer
from hfodesk.marks.kinds import KINDS
from hfodesk.recording import Recording


@dataclass(frozen=True, eq=False)
class Frames:
    # It opens the recording afresh, so a layer outlives its study.
    opened: Callable[[], AbstractContextManager[Recording]]

    def dataframe(self, layer: Layer, measurements: bool, rejected: bool) -> Any:
        import pandas as pd

        marks = layer.all_marks if rejected else layer.marks
        if measurements:
            with self.opened() as recording:
                marks = measured(recording, marks)
        columns = {
            "onset": marks.starts / SECOND,
            "duration": (marks.stops - marks.starts) / SECOND,
            "channel": [marks.channels[index] for index in marks.columns["channel"]],
            "trial_type": [KINDS[code].value for code in marks.columns["kind"]],
            **marks.extras,
        }
        if notes := layer.as_visual.mark_notes:
            columns["note"] = [notes.get(str(key)) for key in marks.ids.tolist()]
        return pd.DataFrame(columns)

    def annotations(self, layer: Layer) -> Any:
        import mne

        table = self.dataframe(layer, False, False)
        with self.opened() as recording:
            channels = {name: recording.channel(name) for name in layer.marks.marked_channels}
        contacts = {
            name: (each.contact, *each.references * (len(each.references) == 1))
            for name, each in channels.items()
        }
        return mne.Annotations(
            table["onset"],
            table["duration"],
            list(table["trial_type"]),
            ch_names=[contacts[name] for name in table["channel"]],
        )
