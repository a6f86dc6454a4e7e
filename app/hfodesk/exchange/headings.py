"""Which column is which, and in what unit."""

import math
import re
from dataclasses import replace

from hfodesk.errors import Advice
from hfodesk.exchange.labels import guessed_kind
from hfodesk.exchange.numbers import decimal_sign, numbers_or_nan
from hfodesk.exchange.options import ImportOptions
from hfodesk.exchange.source_rows import SourceRows, quoted
from hfodesk.text_tables import plain

BIDS = "BIDS events"
# The likeliest first.
_NAMES = {
    "onset": "onset start starts onsettime starttime tstart begin beginning eventstart from latency time "
    "position first",
    "duration": "duration dur length durations",
    "end": "end ends stop stops endtime stoptime tend tstop eventend offset offsettime finish to last",
    "channel": "channel channels channelname channelnames chnames chname chan ch channellabel derivation "
    "contact contacts electrode pair",
    "kind": "trialtype kind eventtype type label hfotype description event class category annotation marker",
}
_UNIT_WORDS = {
    "samples": "samples sample samp smp index idx points",
    "ms": "milliseconds millisecond msec ms",
    "us": "microseconds microsecond usec us \u03bcs",
    "s": "seconds second secs sec s",
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
# No mark is shorter than 2 ms or 2 samples, so lengths under 2 are seconds.
_LONGEST_SURE_SECONDS = 2


def named_unit(heading: str | None) -> tuple[str, str | None]:
    """A heading without its unit, and that unit."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading or "").casefold())
    whole = plain(heading or "")
    for word, unit in _UNITS.items():
        if word in words[1:] or (len(word) > 1 and whole.endswith(word)):
            before, _, after = whole.rpartition(word)
            return (before.removesuffix("in") if "in" in words else before) + after, unit
    return whole, None


def matches(headers: list[str], role: str) -> list[str]:
    """The headings that could be this column, the likeliest first."""
    names = _NAMES[role].split()
    split = {heading: named_unit(heading) for heading in headers}
    found = [heading for heading, (name, _) in split.items() if name in names]
    return sorted(found, key=lambda heading: (names.index(split[heading][0]), split[heading][1] is not None))


def with_columns(source: SourceRows, options: ImportOptions, problems: list[str]) -> ImportOptions:
    """The options with each column as the sheet spells it."""
    if options.end and options.duration is None:
        options = replace(options, duration="")
    elif options.duration and options.end is None:
        options = replace(options, end="")
    options = options.filled_from(source.known)
    columns: dict[str, str | None] = {}
    for role in _NAMES:
        heading = getattr(options, role)
        if heading is None:
            found = matches(source.headers, role)
            if role == "kind":
                found.sort(key=lambda each: not any(map(guessed_kind, source.column(each)[:200])))
            heading = found[0] if found and not (role == "end" and columns["duration"]) else ""
            if heading and f"{heading} (2)" in source.headers:
                problems.append(f"Two columns are headed {quoted(heading)}. Choose one (--{role}).")
        elif heading and heading not in source.headers:
            alike = [each for each in source.headers if plain(each) == plain(heading)]
            if not alike:
                problems.append(f"There is no column {quoted(heading)} (--{role}). {_listed(source)}")
            heading = alike[0] if alike else None
        columns[role] = heading
    if columns["onset"] == "":
        problems.append(Advice(f"No column looks like the onset. {_listed(source)} Choose it.", "onset"))
    return replace(
        options,
        onset=columns["onset"] or None,
        duration=columns["duration"],
        end=columns["end"],
        channel=columns["channel"],
        kind=columns["kind"],
    )


def with_unit(
    source: SourceRows, options: ImportOptions, seconds: float, warnings: list[str]
) -> ImportOptions:
    """The options with the unit and the decimal sign, where the table leaves no doubt of them."""
    onsets, others = source.column(options.onset), source.column(options.duration or options.end)
    unit = options.unit or named_unit(options.onset)[1]
    if unit is None and not options.duration:
        unit = named_unit(options.end)[1]
    if unit is None:
        sign = options.decimal or decimal_sign(onsets + others, "s")
        starts = numbers_or_nan(onsets, sign or ".")
        lengths = numbers_or_nan(others, sign or ".")
        if not options.duration:
            lengths = [stop - start for start, stop in zip(starts, lengths, strict=True)]
        pairs = zip(starts, lengths, strict=True)
        known = sorted(length for length in lengths if length > 0)
        starts = [start for start in starts if not math.isnan(start)]
        fractions = any(start % 1 for start in starts)
        if known and named_unit(options.duration)[1] in (None, "s"):
            short = known[len(known) // 4] < _LONGEST_SURE_SECONDS
            grouped = sign is None and not options.duration and fractions and decimal_sign(others, "samples")
            # BIDS prescribes seconds; only whole numbers that overrun the recording cast doubt on that.
            in_seconds = fractions or not any(start + length > seconds for start, length in pairs)
            unit = "s" if (short and not grouped) or (source.format == BIDS and in_seconds) else None
        elif not starts or source.format == BIDS:
            unit = "s"
        elif fractions and max(starts) <= seconds:
            unit = "s"
            warnings.append(
                Advice("The onsets state no unit, and were read as seconds. If not, choose it.", "unit")
            )
    return replace(options, unit=unit, decimal=options.decimal or decimal_sign(onsets + others, unit))


def _listed(source: SourceRows) -> str:
    return f"The columns are {', '.join(map(quoted, source.headers[:20]))}."
