"""From a table of text to marks on a recording, with every row accounted for."""

import math
import re
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from hfodesk.errors import Advice, prefixed
from hfodesk.exchange.cells import unguarded
from hfodesk.exchange.headings import named_unit, with_columns, with_unit
from hfodesk.exchange.labels import Label, read_label
from hfodesk.exchange.numbers import (
    decimal_sign,
    is_missing,
    number_or_nan,
    numbers_or_nan,
    parse_number,
    plain_numbers,
)
from hfodesk.exchange.options import SKIP, ImportOptions
from hfodesk.exchange.source_rows import SourceRows, quoted
from hfodesk.marks import REJECTED, SECOND, Kind, MarkTable, Origin, to_us
from hfodesk.recording import Recording

_PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6}
_MOST_LABELS = 100
_LONGEST_CHANNEL = 200
_ORIGIN_HEADINGS = ("source", "origin", "method")
_DETECTED = {"detector", "detected", "automatic", "auto"}
_YES = ("yes", "y", "true", "x")


@dataclass
class Placed:
    options: ImportOptions
    marks: MarkTable = field(default_factory=MarkTable)
    labels: dict[str, str | None] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def place(source: SourceRows, options: ImportOptions, recording: Recording, extras: bool = False) -> Placed:
    """With `extras`, the other columns of numbers are kept with the marks."""
    problems, warnings = list(source.problems), list(source.warnings)
    options = with_columns(source, options, problems)
    if options.detected is None and _says_detected(source):
        options = replace(options, detected=True)
    if options.onset:
        options = with_unit(source, options, recording.duration, warnings)
        if options.unit is None:
            problems.append(
                Advice(
                    f"The times in {quoted(options.onset or '')} could be samples, milliseconds or seconds. "
                    "Choose the unit.",
                    "unit",
                )
            )
    if options.unit == "samples" and options.first_sample is None:
        warnings.append(Advice("Samples were counted from 0. If they count from 1, say so.", "first_sample"))
    options = replace(options, first_sample=options.first_sample or 0, offset=options.offset or 0.0)
    reader = _RowReader(source, options, recording)
    labels = [reader.label(cell) for cell in source.column(options.kind)]
    kinds = {label.word: label.kind for label in labels}
    placed = Placed(options, MarkTable(), dict(list(kinds.items())[:_MOST_LABELS]), problems, warnings)
    if problems:
        return placed
    if whole := reader.all_at_once(source, labels):
        placed.marks = MarkTable.build(*whole, Origin.IMPORTED, _extras(source, options, labels, extras))
    else:
        _place_rows(placed, source, reader, labels, extras)
    rates = set(map(recording.rate, placed.marks.marked_channels))
    if source.rate and not all(math.isclose(rate, source.rate, rel_tol=1e-4) for rate in rates):
        warnings.append(
            f"The file counts samples at {source.rate:g} Hz, which is not the rate of its channels here. "
            "Its own rate was used. Check that it belongs to this recording."
        )
    return placed


def _says_detected(source: SourceRows) -> bool:
    """Whether a column on the marks' origin names a detector in every row."""
    columns = (source.column(heading) for heading in source.headers if heading.lower() in _ORIGIN_HEADINGS)
    return any(cells and {cell.lower() for cell in set(cells)} <= _DETECTED for cells in columns)


def _place_rows(
    placed: Placed, source: SourceRows, reader: "_RowReader", labels: list[Label], extras: bool
) -> None:
    options = placed.options
    columns = map(source.column, (options.onset, options.duration, options.end, options.channel))
    found: list[tuple[int, str, int, int, Kind]] = []
    for index, (row, label, *cells) in enumerate(zip(source.rows, labels, *columns, strict=True)):
        if label.kind == SKIP:
            continue
        try:
            if any(row.cells[len(source.headers) :]):
                raise ValueError("it has more cells than the header; a decimal comma may have split one")
            found += [(index, *mark) for mark in reader.marks(label, *cells)]
        except ValueError as error:
            if options.skip_bad_rows:
                placed.warnings.append(prefixed(f"Skipped row {row.number}: ", error.args[0]))
            else:
                placed.problems.append(prefixed(f"row {row.number}: ", error.args[0]))
    if skipped := sum(label.kind == SKIP for label in labels):
        placed.warnings.append(f"{skipped} rows were left out by their label, as asked.")
    if not found:
        if not source.rows:
            placed.warnings.append("The file holds no marks.")
        elif not placed.problems:
            placed.problems.append("Every row was skipped, so there is nothing to import.")
        return
    rows, channels, starts, stops, kinds = zip(*found, strict=True)
    numbers = _extras(source, options, labels, extras)
    kept = {name: [values[row] for row in rows] for name, values in numbers.items()}
    placed.marks = MarkTable.build(channels, starts, stops, kinds, Origin.IMPORTED, kept)


def _extras(
    source: SourceRows, options: ImportOptions, labels: list[Label], everything: bool
) -> dict[str, list[float]]:
    used = (options.onset, options.duration, options.end, options.channel, options.kind)
    extras = {}
    for heading in source.headers:
        if heading.lower() == REJECTED:
            cells = source.column(heading)
            extras[REJECTED] = [1.0 if cell.lower() in _YES else number_or_nan(cell) for cell in cells]
        elif everything and heading not in used and re.fullmatch(r"\w+", heading, re.ASCII):
            cells = source.column(heading)
            sign = decimal_sign(cells, None) or options.decimal or "."
            values = numbers_or_nan(cells, sign)
            if all(is_missing(c) or not math.isnan(v) for c, v in zip(cells, values, strict=True)):
                extras[heading] = values
    if any(label.rejected for label in labels):
        stages = extras.get(REJECTED, [0.0] * len(labels))
        extras[REJECTED] = [
            stage if stage > 0 else float(label.rejected) for stage, label in zip(stages, labels, strict=True)
        ]
    return extras


class _RowReader:
    """Its methods raise ValueError with what is wrong with a row."""

    def __init__(self, source: SourceRows, options: ImportOptions, recording: Recording) -> None:
        self.recording = recording
        self._options = options
        self._rate = source.rate
        self._skips_gaps = source.stored and bool(recording.gaps)
        self._has = cache(lambda name: len(name) <= _LONGEST_CHANNEL and recording.has_channel(name))
        self.label = cache(lambda cell: read_label(unguarded(cell), options.kinds, self._has))
        self._channels = cache(self._named_channels)
        self._unit = options.unit or "s"
        # A table may give onsets in seconds and durations in milliseconds.
        own = named_unit(options.duration or options.end)[1]
        self._length_unit = own if own and own != named_unit(options.onset)[1] else self._unit

    def marks(
        self, label: Label, onset: str, duration: str, end: str, channel: str
    ) -> list[tuple[str, int, int, Kind]]:
        if is_missing(onset):
            raise ValueError("it has no onset")
        parse_number(onset, self._options.decimal)
        if label.kind is None:
            what = f"{quoted(label.word)} is no known kind" if label.word else "it has no kind"
            raise ValueError(Advice(f"{what}; choose one", "kinds", about=quoted(label.word)))
        return [
            (name, *self._span(onset, duration, end, self._rate or rate), Kind(kind))
            for name, rate in self._channels_of(label, channel).items()
            for kind in label.kind.split("+")
        ]

    def all_at_once(
        self, source: SourceRows, labels: list[Label]
    ) -> tuple[list[str], NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]] | None:
        """What `marks` gives, many times faster, or None unless each row is plainly one good mark."""
        options = self._options
        if self._skips_gaps or not labels or max(len(row.cells) for row in source.rows) > len(source.headers):
            return None
        onsets = plain_numbers(source.column(options.onset), options.decimal)
        others = plain_numbers(source.column(options.duration or options.end), options.decimal)
        if onsets is None or others is None:
            return None

        @cache
        def only(kind: str, channel: str) -> tuple[str, float, int]:
            ((name, rate),) = self._channels_of(self.label(kind), channel).items()
            return name, self._rate or rate, Kind(self.label(kind).kind or "").code

        try:
            found = list(map(only, source.column(options.kind), source.column(options.channel)))
        except ValueError:
            return None
        rates = np.array([each[1] for each in found])

        def times(values: NDArray[np.float64], unit: str) -> NDArray[np.float64]:
            first = (options.first_sample or 0) if unit == "samples" else 0
            return (values - first) / _PER_SECOND.get(unit, rates) + (options.offset or 0)

        starts, end = times(onsets, self._unit), self.recording.duration
        if options.duration:
            lengths = others / _PER_SECOND.get(self._length_unit, rates)
        else:
            lengths = times(others, self._length_unit) - starts
        with np.errstate(over="ignore"):
            good = (starts >= 0) & (starts + lengths <= end) & (lengths * rates >= 0.5) & (lengths > 2e-6)
        if not good.all():
            return None
        first, last = (np.rint(each * SECOND).astype(np.int64) for each in (starts, starts + lengths))
        return [each[0] for each in found], first, last, np.array([each[2] for each in found])

    def _channels_of(self, label: Label, channel: str) -> dict[str, float]:
        named = label.channel if is_missing(channel) else unguarded(channel)
        if not (named := named or self._options.default_channel or ""):
            raise ValueError(Advice("it has no channel; give one", "default_channel"))
        return self._channels(named)

    def _named_channels(self, cell: str) -> dict[str, float]:
        names = [cell] if self._has(cell) else re.split("[:,;]", cell.strip(":,;"))
        names = [name.strip().replace("{COLON}", ":") for name in names]
        for name in names:
            if not self._has(name):
                raise ValueError(f"the recording has no channel {quoted(name)}")
        return {found.name: found.rate for found in map(self.recording.channel, names)}

    def _span(self, onset: str, duration: str, end: str, rate: float) -> tuple[int, int]:
        options = self._options

        def seconds(cell: str, unit: str, is_time: bool) -> float:
            value = parse_number(cell, options.decimal)
            if unit == "samples":
                value -= (options.first_sample or 0) if is_time else 0
            return value / _PER_SECOND.get(unit, rate) + ((options.offset or 0) if is_time else 0)

        start, length = seconds(onset, self._unit, True), 0.0
        if not is_missing(duration):
            length = seconds(duration, self._length_unit, False)
        elif not is_missing(end):
            length = seconds(end, self._length_unit, True) - start
        if self._length_unit != "s" and 0 < length * rate < 0.5:
            raise ValueError(Advice("it is shorter than a sample; check the unit", "unit"))
        if self._skips_gaps:
            stop = self.recording.time_at(start + length, end=True)
            start = self.recording.time_at(start)
            length = stop - start if length > 0 else length
        length = length or options.default_duration or 0.0
        if length < 0:
            raise ValueError("it ends before it starts")
        # Six decimals in each of two cells may put the end a microsecond late.
        if not (start > -5e-7 and start + length <= self.recording.duration + 1.5e-6):
            raise ValueError(
                Advice(
                    f"{start:.9g} to {start + length:.9g} s is outside the recording, which lasts "
                    f"{self.recording.duration:.9g} s; check the unit and the offset",
                    "unit",
                    "offset",
                )
            )
        first, last = to_us(start), min(to_us(start + length), to_us(self.recording.duration))
        if last <= first:
            raise ValueError(Advice("it has no duration; give one", "default_duration"))
        return first, last
