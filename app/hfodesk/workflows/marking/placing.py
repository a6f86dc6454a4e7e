"""Where a click puts a spike, and whether a new mark will count."""

import numpy as np

from hfodesk.analysis.excerpt import read_excerpt
from hfodesk.dsp.fir import Band
from hfodesk.marks import HFO_KINDS, SECOND, Kind, Mark, Span
from hfodesk.plurals import counted
from hfodesk.recording import Recording
from hfodesk.recording.source import listed
from hfodesk.workflows.marking.visual import WIDEST_HFO_PAGE, VisualMarking
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.viewing.viewport import View

# A spike lasts up to 70 ms. On a 10 s page, a click is seldom nearer than this to its peak.
_SPIKE, _CLICK_REACH = 70_000, 60_000
_SPIKE_BAND = Band(10, 70)


def spike_at(recording: Recording, channel: str, time: int) -> Span:
    """About the sharpest peak near a time."""
    near = Mark(0, channel, max(time - _CLICK_REACH, 0), time + _CLICK_REACH, Kind.SPIKE)
    if (excerpt := read_excerpt(recording, near, 0.4)) is not None:
        sizes = np.abs(excerpt.filtered(_SPIKE_BAND)[excerpt.marked])
        time = round((excerpt.start + (excerpt.marked.start + int(sizes.argmax())) / excerpt.rate) * SECOND)
    return Span(max(time - _SPIKE // 2, 0), time + _SPIKE // 2)


def why_not_counted(study: Study, marking: VisualMarking, view: View, mark: Mark) -> str:
    """For a visual mark that is made in this view; empty if it will count in rates."""
    if mark.kind is not Kind.SPIKE and mark.kind not in HFO_KINDS:
        return ""
    if marking.excluded([mark.channel])[mark.channel].contains(*mark.span):
        return "this time is excluded"
    if mark.stop <= study.interval.start or mark.start >= study.interval.stop:
        return "it lies outside the study's interval"
    seen = marking.layer.seen_spike if mark.kind is Kind.SPIKE else marking.layer.seen_hfo
    if seen[mark.channel].overlaps(*mark.span):
        return ""
    if mark.kind is Kind.SPIKE:
        return "" if view.spike_page else "review this time under Mark Spikes"
    return "" if view.span.length <= WIDEST_HFO_PAGE else "review this time on a page of 1.2 s or less"


def out_of_montage(study: Study, marking: VisualMarking) -> list[str]:
    """A notice on the reviewer's marks that count, but that no trace on the screen can show."""
    marks = marking.layer.marks
    marked = filter(study.recording.has_channel, study.ordered(marks.marked_channels))
    hidden = [name for name in marked if name not in study.montage_channels]
    if not hidden:
        return []
    count = sum(len(marks.rows_on(name)) for name in hidden)
    return [
        f"This montage does not show {listed(hidden)}, where you have {counted(count, 'mark')}. Your marks "
        "are kept, and still count. To see them, change the montage under File > Montage and Units."
    ]
