"""Kappas in words, the same in the window, the terminal and the report."""

from hfodesk.analysis.concordance import COMPARED_KINDS, DISCUSS_BELOW, PairKappas
from hfodesk.analysis.kappa import landis_koch
from hfodesk.analysis.kappa_interval import Estimate, PairEstimate
from hfodesk.marks import Kind
from hfodesk.plurals import counted
from hfodesk.reporting.items import Value, Worded
from hfodesk.reporting.wording import UNDEFINED, number

FEW_EVENTS = "few events"


def kappa_digits(kappa: float) -> str:
    """Two decimals, or three where two would cross the limit for discussion or that of a word."""

    def reading(value: float) -> tuple[bool, str]:
        return value < DISCUSS_BELOW, landis_koch(value)

    for text in (number(kappa), number(kappa, 3)):
        if reading(float(text)) == reading(kappa):
            return text
    limit = round(kappa, 3)
    return number(limit + (0.001 if kappa > limit else -0.001), 3)


def kappa_text(estimate: Estimate | None) -> str:
    if estimate is None:
        return UNDEFINED
    if estimate.kappa is None:
        marked = estimate.counts.both if isinstance(estimate, PairEstimate) else estimate.events
        return "all marked" if marked else "no events"
    return kappa_digits(estimate.kappa)


def kappa_value(estimate: Estimate | None) -> Value:
    """For a table, which shows the digits and saves the number."""
    if estimate is None:
        return None
    return kappa_text(estimate) if estimate.kappa is None else Worded(estimate.kappa, kappa_text(estimate))


def kappa_word(estimate: Estimate) -> str | None:
    if estimate.kappa is None:
        return None
    return FEW_EVENTS if estimate.few_events else landis_koch(estimate.kappa)


def interval_text(estimate: Estimate | None, between: str = " to ") -> str | None:
    """The interval, or "few events" in its place."""
    if estimate is None or estimate.kappa is None:
        return None
    return between.join(map(kappa_digits, estimate.interval)) if estimate.interval else FEW_EVENTS


def describe_kappa(estimate: PairEstimate | None, unit: str, names: tuple[str, str]) -> str:
    if estimate is None:
        return f"no kappa, since the two have no {unit} of this kind to compare."
    value, counts = kappa_text(estimate), estimate.counts
    if word := kappa_word(estimate):
        value += f" ({word}; 95% interval {interval_text(estimate)})" if estimate.interval else f" ({word})"
    return (
        f"{value} on {unit}. Both {counts.both}, only {names[0]} {counts.first_only}, "
        f"only {names[1]} {counts.second_only}, neither {counts.neither}."
    )


def concordance_summary(result: PairKappas, most_names: int | None = None) -> list[str]:
    """Beyond `most_names`, the channels to discuss are counted and not named."""
    if not result.channels:
        return ["No epoch was compared."]
    discuss = ", ".join(result.discuss) or "no channel"
    if most_names is not None and len(result.discuss) > most_names:
        discuss = f"{len(result.discuss)} flagged channels"
    means = [text for kind in COMPARED_KINDS if (text := _mean_text(result, kind))]
    distances = [f"{kind.label} {d:.2f}" for kind, d in result.ranking_distance.items() if d is not None]
    lines = [f"Discuss (a kappa under 0.5): {discuss}."]
    if not (means or result.discuss):
        lines = ["Nothing could be compared: no kappa is defined in the time that both reviewed."]
    if means:
        lines.append(f"Mean kappa: {', '.join(means)}.")
    if distances:
        lines.append(f"Ranking distance from {result.names[0]}: {', '.join(distances)}.")
    return lines


def _mean_text(result: PairKappas, kind: Kind) -> str:
    mean, defined = result.mean_kappa(kind), result.defined(kind)
    if mean is None:
        return ""
    few = sum(each.few_events for each in defined)
    # A mean of exactly 0.5 may come out a rounding error short of it.
    digits = kappa_digits(round(mean, 12))
    return f"{kind.label} {digits} ({counted(len(defined), 'channel')}, {few or 'none'} with {FEW_EVENTS})"
