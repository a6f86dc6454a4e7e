"""What part of a recording a file of marks was plainly made on."""

import numpy as np

from hfodesk.marks import SECOND, MarkTable, Span, Spans

_CHANCE = 1e-4
_LEAST_SHARE = 0.1
_STEPS = (60 * SECOND, 10 * SECOND, SECOND)


def marked_stretch(marks: MarkTable, whole: Span) -> Span:
    """`whole`, less an empty beginning or end that is far too long to be chance. It ends on round times."""
    # Events come in bursts, and on several channels at once, so those within a second count as one.
    bursts = len(Spans(marks.starts, marks.stops).widen(SECOND // 2))
    if not bursts:
        return whole
    # A dense run of marks joins into one burst, and still says much.
    count = max(bursts, len(np.unique(marks.starts // (2 * SECOND))))
    first, last = int(marks.starts[0]), int(marks.stops.max())

    def is_chance(empty: int, length: int) -> bool:
        return empty < _LEAST_SHARE * length or (1 - empty / length) ** count > _CHANCE

    start, stop = whole
    for step in _STEPS:
        if not is_chance(stop - last, stop - first):
            stop = min(-(-last // step) * step, stop)
        if not is_chance(first - start, last - start):
            start = max(first // step * step, start)
    return Span(start, stop)
