"""Gaps for formats that store their samples end to end and say when each run of them began."""

import math
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from hfodesk.recording.source import Annotation, Segment

_JOIN = re.compile(r"((edge|bad)[ _])?boundary$|new segment", re.I)


def segments_from(
    runs: Iterable[tuple[int, float]], length: int, rate: float, warnings: list[str], tolerance: float = 0.0
) -> tuple[Segment, ...]:
    """`runs` pairs a stored sample with a clock's time. A jump within `tolerance` or a sample is no gap."""
    tolerance = max(tolerance, 1 / rate)
    timed = sorted({at: time for at, time in runs if 0 <= at < length and math.isfinite(time)}.items())
    firsts, delays, overlaps = [0], [0.0], 0
    for (before, then), (sample, now) in pairwise(timed):
        pause = now - then - (sample - before) / rate
        if pause > tolerance:
            firsts.append(sample)
            delays.append(delays[-1] + pause)
        overlaps += pause < -tolerance
    if overlaps:
        warnings.append(f"The clock runs backwards in {overlaps} place(s); the pieces were laid end to end.")
    return tuple(
        Segment(round(first / rate + delay, 9), (end - first) / rate, first / rate)
        for (first, end), delay in zip(pairwise([*firsts, length]), delays, strict=True)
    )


def across_gaps(annotations: Iterable[Annotation], segments: Sequence[Segment]) -> Iterator[Annotation]:
    """Annotations that were timed as if there were no gaps, moved to their true times."""
    stored = [segment.stored for segment in segments]

    def delay(time: float) -> float:
        segment = segments[max(bisect_right(stored, time) - 1, 0)]
        return segment.start - segment.stored

    # MNE rounds its times to the microsecond.
    for start, duration, text in annotations:
        early = delay(start + 1e-6)
        late = max(early, delay(start + duration - 1e-6))
        yield Annotation(round(start + early, 9), round(duration + late - early, 9), text)


def join_warnings(notes: Iterable[Annotation], segments: Sequence[Segment]) -> list[str]:
    """A note at the start, or at a gap, joins nothing."""
    edges = {round(at, 4) for segment in segments for at in (segment.stored, segment.start)}
    joins = {round(note.start, 4) for note in notes if _JOIN.match(note.text)} - edges
    told = (
        f"The recording was cut or joined in {len(joins)} place(s), which its annotations show. "
        "Detectors treat the pieces separately; on the screen, a join can look like an HFO."
    )
    return [told] if joins else []


def without_filler(notes: Iterable[Annotation], length: int, rate: float) -> tuple[Segment, ...]:
    """MNE fills a pause and annotates it. Filler at either end stays: fingerprints count the length."""
    edges = [0]
    for start, duration, text in sorted(notes):
        if text == "BAD_ACQ_SKIP":
            first = round(start * rate)
            last = first + round(duration * rate)
            if edges[-1] < first < last < length:
                edges += [first, last]
    return tuple(
        Segment(first / rate, (last - first) / rate, first / rate)
        for first, last in zip(edges[::2], [*edges[1::2], length], strict=True)
    )
