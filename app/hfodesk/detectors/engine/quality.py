"""Finds the signal that cannot be analysed, and signs of clipping."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum

import numpy as np
from numpy.typing import NDArray

from hfodesk.dsp.series import Reader, Samples, runs

BLOCK_S = 0.1
SHORTEST_S = 1.0
_FLAT_BLOCKS = 10
_STUCK_SHARE = 0.9
_BLOCKS_SEARCHED_FOR_CLIPPING = 100
_CLIPPED_SAMPLES = 10


class Fault(Enum):
    """Why some time was left out, in the user's words."""

    FLAT = "the signal is flat"
    INVALID = "samples are missing or not numbers"
    SHORT = f"there is less than {SHORTEST_S:g} s of unbroken signal"


def block_size(rate: float) -> int:
    return max(round(BLOCK_S * rate), 1)


def _is_stuck(samples: Samples, lows: Samples, highs: Samples, block: int) -> NDArray[np.bool_]:
    """For each block, whether it holds one value, or only jumps between two, as from rail to rail."""
    stuck = np.asarray(lows == highs)
    # The first sample rules out nearly every block, so that few are searched.
    for index in np.flatnonzero(~stuck & ((samples[::block] == lows) | (samples[::block] == highs))).tolist():
        values = samples[index * block : (index + 1) * block]
        at_ends = np.count_nonzero((values == lows[index]) | (values == highs[index]))
        stuck[index] = at_ends >= _STUCK_SHARE * len(values)
    return stuck


class Survey:
    """The least and greatest value in each block of a signal, and what follows from them."""

    def __init__(self, read: Reader, chunks: Iterable[tuple[int, int]], block: int) -> None:
        """`chunks` tile the signal from 0, and all but the last hold whole blocks."""
        self._read, self._block, self._length = read, block, 0
        lows, highs, stuck = [], [], []
        for first, last in chunks:
            samples, edges = read(first, last), np.arange(0, last - first, block)
            lows.append(np.minimum.reduceat(samples, edges))
            highs.append(np.maximum.reduceat(samples, edges))
            stuck.append(_is_stuck(samples, lows[-1], highs[-1], block))
            self._length = last
        self._lows, self._highs = np.concatenate(lows), np.concatenate(highs)

        invalid = ~(np.isfinite(self._lows) & np.isfinite(self._highs))
        flat = np.zeros_like(invalid)
        starts, stops = runs(np.concatenate(stuck) & ~invalid)
        long = stops - starts >= _FLAT_BLOCKS
        for start, stop in zip(starts[long], stops[long], strict=True):
            # The blocks on either side hold the step into and out of it.
            flat[max(start - 1, 0) : stop + 1] = True
        self._blocks = {Fault.INVALID: invalid, Fault.FLAT: flat & ~invalid, None: ~(flat | invalid)}

    def add_flat(self, other: Survey) -> None:
        """Counts as flat also where another signal of the same length is."""
        flat = other._blocks[Fault.FLAT] & self._blocks[None]
        self._blocks[Fault.FLAT] |= flat
        self._blocks[None] &= ~flat

    def parts(self) -> list[tuple[int, int, Fault | None]]:
        """The whole signal in ranges of samples, each with its fault or none; sound ones in order."""
        return [
            (int(start) * self._block, min(int(stop) * self._block, self._length), fault)
            for fault, blocks in self._blocks.items()
            for start, stop in zip(*runs(blocks), strict=True)
        ]

    def is_clipped(self) -> bool:
        """Whether the sound signal dwells at its highest or lowest value, as a saturated amplifier does."""
        sound = self._blocks[None]
        if not sound.any():
            return False
        held = 0
        for ends, rail in ((self._lows, self._lows[sound].min()), (self._highs, self._highs[sound].max())):
            for index in np.flatnonzero(sound & (ends == rail))[:_BLOCKS_SEARCHED_FOR_CLIPPING].tolist():
                at = self._read(index * self._block, min((index + 1) * self._block, self._length)) == rail
                held += int(np.count_nonzero(at[2:] & at[1:-1] & at[:-2]))
        return held >= _CLIPPED_SAMPLES
