"""Turns marked HFOs and baselines into the feature rows that a classifier is fitted to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.base import NO_TIME
from hfodesk.detectors.engine.epochs import ChannelEpochs
from hfodesk.detectors.trained.window_features import Features, WindowScanner
from hfodesk.errors import HfoDeskError
from hfodesk.marks import SECOND, Coverage, Span
from hfodesk.plurals import counted

if TYPE_CHECKING:
    from hfodesk.recording import Recording

# Marks of each class, however many windows they give.
FEWEST_EXAMPLES = 20
MOST_EXAMPLES = 300
_MOST_WINDOWS_A_BASELINE = 4
_SEED = 0


class TooFewExamples(HfoDeskError):
    """More marks would cure it."""


class Example(NamedTuple):
    channel: str
    span: Span
    is_hfo: bool


def gather_examples(
    recording: Recording,
    scanner_at: Callable[[float], WindowScanner],
    epoch_s: float,
    hfos: Coverage,
    baselines: Coverage,
    excluded: Coverage = NO_TIME,
) -> tuple[Features, NDArray[np.bool_]]:
    """Feature rows, and which of them are HFOs. Raises TooFewExamples if either class is short."""
    waiting = {True: _shuffled(hfos, is_hfo=True), False: _shuffled(baselines, is_hfo=False)}
    _require_enough(len(waiting[True]), len(waiting[False]), "")
    rows: dict[bool, list[Features]] = {True: [], False: []}
    # One round is the rule; more are needed only if nearly all of a draw lay in bad signal.
    while short := [kind for kind in rows if len(rows[kind]) < FEWEST_EXAMPLES and waiting[kind]]:
        drawn = []
        for kind in short:
            count = MOST_EXAMPLES - len(rows[kind])
            drawn += waiting[kind][:count]
            del waiting[kind][:count]
        for example, features in _measured(recording, scanner_at, round(epoch_s * SECOND), drawn, excluded):
            rows[example.is_hfo].append(features)
    _require_enough(
        len(rows[True]),
        len(rows[False]),
        " Marks do not count in gaps, in flat or invalid signal, or on channels sampled too slowly.",
    )
    features = np.concatenate([*rows[True], *rows[False]])
    return features, np.arange(len(features)) < len(rows[True])


def _shuffled(marks: Coverage, *, is_hfo: bool) -> list[Example]:
    examples = [Example(name, span, is_hfo) for name in sorted(marks.channels) for span in marks[name]]
    return [examples[at] for at in np.random.default_rng(_SEED).permutation(len(examples))]


def _require_enough(hfos: int, baselines: int, remark: str) -> None:
    lacking = [
        counted(FEWEST_EXAMPLES - count, f"more {noun}")
        for count, noun in ((hfos, "HFO"), (baselines, "baseline"))
        if count < FEWEST_EXAMPLES
    ]
    if lacking:
        raise TooFewExamples(
            f"Training needs {FEWEST_EXAMPLES} HFOs and {FEWEST_EXAMPLES} baselines, but has "
            f"{counted(hfos, 'HFO')} and {counted(baselines, 'baseline')}. "
            f"Mark {' and '.join(lacking)}.{remark}"
        )


def _measured(
    recording: Recording,
    scanner_at: Callable[[float], WindowScanner],
    length: int,
    examples: list[Example],
    excluded: Coverage,
) -> Iterator[tuple[Example, Features]]:
    """Each example that lies in sound signal, measured against the background of its own epoch."""
    by_epoch = defaultdict(list)
    for example in examples:
        by_epoch[example.channel, _middle(example.span) // length].append(example)
    for (channel, index), held in sorted(by_epoch.items()):
        rate = recording.rate(channel)
        try:
            scanner = scanner_at(rate)
        except HfoDeskError:
            continue
        span = Span(index * length, (index + 1) * length)
        epochs = ChannelEpochs(recording, channel, span, length / SECOND, excluded[channel])
        if index and epochs.samples < length / SECOND * rate / 2:
            # As in a run, a short last epoch shares the background of the one before.
            epochs = ChannelEpochs(
                recording,
                channel,
                Span(span.start - length, span.stop),
                2 * length / SECOND,
                excluded[channel],
            )
        if not len(epochs) or not (epoch := epochs.load(0)).pieces:
            continue
        for piece, features in scanner.scan(epoch).features.items():
            for example in held:
                if piece.span.start <= _middle(example.span) < piece.span.stop:
                    first, last = piece.indices(example.span)
                    fit = min(max((last - first) // scanner.width, 1), _MOST_WINDOWS_A_BASELINE)
                    count = 1 if example.is_hfo else fit
                    centres = first + (2 * np.arange(count) + 1) * (last - first) // (2 * count)
                    yield example, features[scanner.nearest(piece, centres)]


def _middle(span: Span) -> int:
    return (span.start + span.stop) // 2
