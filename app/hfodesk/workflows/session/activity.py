"""What a reviewer is doing. Only marking earns coverage, and only of the kind that is being marked."""

from enum import Enum

from hfodesk.marks import Kind, MarkTable


class Activity(Enum):
    BROWSING = "Browse"
    MARKING_HFOS = "Mark HFOs"
    MARKING_SPIKES = "Mark Spikes"
    DISCUSSING = "Discuss"
    VALIDATING = "Validate"

    @property
    def is_marking(self) -> bool:
        return self in (Activity.MARKING_HFOS, Activity.MARKING_SPIKES)

    def in_sight(self, marks: MarkTable) -> MarkTable:
        """Spikes are marked without sight of the HFO marks, as in Zelmann et al. (2009)."""
        return (
            marks.take(marks.is_kind([Kind.SPIKE, Kind.ARTIFACT]))
            if self is Activity.MARKING_SPIKES
            else marks
        )
