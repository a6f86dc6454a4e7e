"""Results in words, the same in the window, the terminal and the report."""

from hfodesk.analysis.agreement import COMPARED_KINDS, Agreement
from hfodesk.analysis.kappa import Counts, landis_koch

UNDEFINED = "–"


def number(value: float | None, decimals: int = 2) -> str:
    return UNDEFINED if value is None else f"{value:.{decimals}f}"


def kappa_text(counts: Counts | None) -> str:
    if counts is not None and counts.kappa is None:
        return "no events" if not counts.both else "all marked"
    return number(counts.kappa if counts else None)


def describe_kappa(counts: Counts | None, unit: str, names: tuple[str, str]) -> str:
    if counts is None:
        return f"no kappa, since the two have no {unit} of this kind to compare."
    value = (
        kappa_text(counts) if counts.kappa is None else f"{counts.kappa:.2f} ({landis_koch(counts.kappa)})"
    )
    return (
        f"{value} on {unit}. Both {counts.both}, only {names[0]} {counts.first_only}, "
        f"only {names[1]} {counts.second_only}, neither {counts.neither}."
    )


def agreement_summary(result: Agreement) -> list[str]:
    means = [(kind, mean) for kind in COMPARED_KINDS if (mean := result.mean_kappa(kind)) is not None]
    distances = [(kind, value) for kind, value in result.ranking_distance.items() if value is not None]
    lines = [f"Discuss (a kappa under 0.5): {', '.join(result.discuss) or 'no channel'}."]
    if means:
        lines.append("Mean kappa: " + ", ".join(f"{kind.label} {mean:.2f}" for kind, mean in means) + ".")
    if distances:
        lines.append("Ranking distance: " + ", ".join(f"{kind.label} {d:.2f}" for kind, d in distances) + ".")
    return lines


def duration_text(seconds: float) -> str:
    if seconds < 90:
        return f"{max(round(seconds), 1)} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
