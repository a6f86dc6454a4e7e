"""Stability for 100 channels of 10 minutes, and how its time grows with the channels."""

import time

from hfodesk.analysis.drift.stability import stability
from hfodesk.marks import SECOND, Spans
from tests.analysis.test_stability import events


def seconds(channels):
    marks, start = events(0, 10, 1, channels), time.process_time()
    stability(marks, Spans.of([(0, 600 * SECOND)]))
    return time.process_time() - start


if __name__ == "__main__":
    usual, tenfold = seconds(100), seconds(1000)
    print(f"100 channels: {usual:.1f} CPU s (target: a few); 1,000 take {tenfold / usual:.1f} times as long")
