"""Kappas in words, the same in the window, the terminal and the report."""

from hfodesk.analysis.concordance import COMPARED_KINDS, DISCUSS_BELOW, PairKappas
from hfodesk.analysis.kappa import Counts, landis_koch
from hfodesk.reporting.wording import number


def kappa_text(counts: Counts | None) -> str:
    if counts is not None and counts.kappa is None:
        return "no events" if not counts.both else "all marked"
    kappa = counts.kappa if counts else None
    # A flagged 0.499 must not read 0.50.
    return number(kappa, 3 if kappa and DISCUSS_BELOW - 0.005 <= kappa < DISCUSS_BELOW else 2)


def describe_kappa(counts: Counts | None, unit: str, names: tuple[str, str]) -> str:
    if counts is None:
        return f"no kappa, since the two have no {unit} of this kind to compare."
    value = (
        kappa_text(counts) if counts.kappa is None else f"{kappa_text(counts)} ({landis_koch(counts.kappa)})"
    )
    return (
        f"{value} on {unit}. Both {counts.both}, only {names[0]} {counts.first_only}, "
        f"only {names[1]} {counts.second_only}, neither {counts.neither}."
    )


def concordance_summary(result: PairKappas) -> list[str]:
    means = [(kind, mean) for kind in COMPARED_KINDS if (mean := result.mean_kappa(kind)) is not None]
    distances = [(kind, value) for kind, value in result.ranking_distance.items() if value is not None]
    lines = [f"Discuss (a kappa under 0.5): {', '.join(result.discuss) or 'no channel'}."]
    if means:
        lines.append("Mean kappa: " + ", ".join(f"{kind.label} {mean:.2f}" for kind, mean in means) + ".")
    if distances:
        lines.append(
            f"Ranking distance from {result.names[0]}: "
            + ", ".join(f"{kind.label} {d:.2f}" for kind, d in distances)
            + "."
        )
    return lines
