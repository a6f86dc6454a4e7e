"""What part of a recording a file of marks was plainly made on."""

import numpy as np

from hfodesk.marks import HFO_KINDS, SECOND, Kind, MarkTable, Span

# The marks that show where someone looked for HFOs, and where for spikes.
EVIDENCE = {Kind.HFO: (*HFO_KINDS, Kind.BASELINE), Kind.SPIKE: (Kind.SPIKE,)}
_CHANCE, _DOUBT = 1e-4, 0.02
_FEWEST = 4
_LEAST_SHARE = 0.1
_STEPS = (60 * SECOND, 10 * SECOND, SECOND)


def marked_stretch(marks: MarkTable, whole: Span, chance: float = _CHANCE) -> Span:
    """`whole`, less an empty beginning or end that is far too long to be chance. It ends on round times."""
    if not (count := _independent(marks)):
        return whole
    first, last = int(marks.starts[0]), int(marks.stops.max())

    def is_chance(empty: int, length: int) -> bool:
        return empty < _LEAST_SHARE * length or (1 - empty / length) ** (count - 1) > chance

    start, stop = whole
    for step in _STEPS:
        if not is_chance(stop - last, stop - first):
            stop = min(-(-last // step) * step, stop)
        if not is_chance(first - start, last - start):
            start = max(first // step * step, start)
    return Span(start, stop)


def doubtful_stretch(marks: MarkTable, assumed: Span) -> Span | None:
    """Where the marks lie, if they make it unlikely that all of the assumed span was reviewed."""
    if (plain := marked_stretch(marks, assumed)) != assumed:
        return plain
    likely = marked_stretch(marks, assumed, _DOUBT)
    return likely if _independent(marks) >= _FEWEST and 2 * likely.length < assumed.length else None


def _independent(marks: MarkTable) -> int:
    """Events come in bursts, and on several channels at once, so those in the same two seconds count once."""
    return len(np.unique(marks.starts // (2 * SECOND)))
