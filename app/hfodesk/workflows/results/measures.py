"""What papers report of a layer: HFOs on and off spikes, both bands together, the AUC, the share resected."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hfodesk.analysis.measurements import measured
from hfodesk.analysis.rates import Rate
from hfodesk.analysis.subtypes import EventType, by_spike
from hfodesk.caveats import Caveat, merged, note, withheld
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Kind, Layer, MarkTable, Span
from hfodesk.workflows.progress import Progress
from hfodesk.workflows.results.counting import rates
from hfodesk.workflows.results.estimates import Counted, PartialVerdicts
from hfodesk.workflows.results.measure_summary import Measures, summarised
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.study.study import Study

_SPLIT = {
    Kind.RIPPLE: (EventType.RIPPLE_ON_SPIKE, EventType.RIPPLE_OFF_SPIKE),
    Kind.FAST_RIPPLE: (EventType.FAST_RIPPLE_ON_SPIKE, EventType.FAST_RIPPLE_OFF_SPIKE),
}
# Of a band's events.
_MOST_UNTOLD = 0.2


def measures(
    study: Study,
    layer: Layer,
    span: Span | None = None,
    channels: Sequence[str] | None = None,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Measures:
    """A layer's measures, over the same time and channels as `rates`. It reads the signal under each mark."""
    return summarised(split_by_spike(study, layer, rates(study, layer, span, channels), progress, cancel))


def split_by_spike(
    study: Study,
    layer: Layer,
    found: Rates,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Rates:
    """The layer's rates, with those of each band on and off spikes added."""
    if found.main is EventType.SPIKE:
        raise HfoDeskError(f'"{layer.name}" covers only spikes, and these measures are of HFOs.')
    counted = {name: dict(channel.rates) for name, channel in found.channels.items()}
    read = partial(measured, study.recording, only=("on_spike",), progress=progress, cancel=cancel)
    marks = read(_counted_marks(layer, found))
    caveats = [caveat for kind in _SPLIT for caveat in _split(marks, kind, found, counted)]
    if found.is_estimate and (sampled := PartialVerdicts.of(study, study.adopted(layer))):
        on_spike = read(sampled.pool.marks.take(rows := sampled.rows_within(found.coverage))).extra(
            "on_spike"
        )
        for kind, sides in _SPLIT.items():
            caveats += sampled.split(counted, kind, sides, rows, on_spike, found.coverage)
    channels = {name: replace(channel, rates=counted[name]) for name, channel in found.channels.items()}
    return replace(found, channels=channels, caveats=merged(found.caveats, caveats))


def _counted_marks(layer: Layer, found: Rates) -> MarkTable:
    """Only those of events that enter a rate, since measuring is slow."""
    marks = layer.marks
    wanted = np.zeros(len(marks), bool)
    for kind in _SPLIT:
        is_kind = marks.is_kind([kind])
        for name, covered in found.coverage.items():
            if kind in found.channels[name].kinds:
                events, rows = layer.events(name, kind), marks.rows_on(name)
                events, rows = (
                    events.where(covered.overlaps(events.starts, events.stops)),
                    rows[is_kind[rows]],
                )
                wanted[rows] = events.overlaps(marks.starts[rows], marks.stops[rows])
    return marks.take(wanted)


def _split(marks: MarkTable, kind: Kind, found: Rates, counted: Counted) -> list[Caveat]:
    """Adds a band's rates on and off spikes, and tells of the events that are neither."""
    marks = marks.take(marks.is_kind([kind]))
    on_spike, split, total = marks.extra("on_spike"), {}, 0
    for name, channel in found.channels.items():
        if kind in channel.kinds:
            rows, events = marks.rows_on(name), marks.spans(name, [kind])
            sides = by_spike(events, marks.starts[rows], on_spike[rows])
            split[name] = [Rate.of(side, found.coverage[name]) for side in sides]
            total += len(events)
    untold = total - round(sum(rate.count for pair in split.values() for rate in pair))
    what = EventType(kind).plural
    why = f"{untold:,} of {total:,} {what} have too little oscillation or background to tell"
    if untold > _MOST_UNTOLD * total:
        return [withheld("no_spike_split", f"No rates of {what} on and off spikes: {why}.")]
    for name, pair in split.items():
        counted[name].update(zip(_SPLIT[kind], pair, strict=True))
    return (
        [note("spike_untold", f"{why} whether they are on a spike, and count as neither.")] if untold else []
    )
