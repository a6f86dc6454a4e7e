"""Where a detector's method comes from, for a report's methods."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    # Author and year, as a noun phrase.
    citation: str
    # The parameters that the source fixes. Their values are those of the preset `published`.
    published: tuple[str, ...] = ()
    # How our implementation always departs from it, a sentence each.
    departures: tuple[str, ...] = ()
    # What the method does, where no paper says it.
    outline: str = ""


FILTER = "The band-pass is HFO Desk's own FIR filter, applied forward and backward."
FIRST_PASS_ONLY = "Only the stretches that a coarse wavelet first pass picks out are examined."


def after_chaibi(*departures: str) -> Source:
    """For the methods that Chaibi et al. name, but do not describe."""
    outline = "The source only names the method, so its thresholds, windows and fitting are HFO Desk's own."
    return Source("Chaibi et al. (outline only)", (), (outline, *departures))
