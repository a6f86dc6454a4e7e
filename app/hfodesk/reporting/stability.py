"""Whether a layer is long enough, as sentences and charts."""

from hfodesk.analysis.stability import Trend, Values
from hfodesk.reporting.items import Chart, Item, ResultTable, Series, Text, Value
from hfodesk.reporting.wording import number
from hfodesk.workflows.results.stability import StabilityCheck


def stability_items(check: StabilityCheck) -> list[Item]:
    items: list[Item] = [Text(check.verdict, "heading")]
    if (result := check.result) is None:
        return items
    since = (
        f"Stable from {number(result.stable_from / 60, 1)} min on. "
        if result.stable and result.stable_from
        else ""
    )
    items.append(Text(f"{since}Starts and surrogates were drawn with seed {result.seed}."))
    minutes = result.lengths / 60
    for title, trend in (
        ("Jensen-Shannon distance", result.divergence),
        ("Ranking distance", result.ranking),
    ):
        if trend is not None:
            items += _trend_charts(title, trend, minutes, result.marked / 120)
    ranking = result.ranking.rmsd.tolist() if result.ranking else [None] * len(minutes)
    rows: list[list[Value]] = [
        *map(
            list,
            zip(
                result.lengths.round().astype(int).tolist(),
                result.divergence.rmsd.tolist(),
                ranking,
                strict=True,
            ),
        ),
        ["Threshold", result.divergence.threshold, result.ranking.threshold if result.ranking else None],
    ]
    return [
        *items,
        ResultTable(
            "RMSD from the surrogates", ("Length (s)", "Jensen-Shannon", "Ranking"), rows, decimals=4
        ),
    ]


def _trend_charts(title: str, trend: Trend, minutes: Values, half: float) -> list[Item]:
    def curve(label: str, values: Values, colour: int) -> Series:
        return Series(label, list(zip(minutes.tolist(), values.tolist(), strict=True)), colour)

    limit = Series("threshold", [(minutes[0], trend.threshold), (minutes[-1], trend.threshold)], 3, "dashed")
    judged = Series("", [(half, float(trend.rmsd[abs(minutes - half).argmin()]))], 5, "circle")
    means = [curve("marks", trend.real, 5), curve("uniform surrogates", trend.surrogate, 0)]
    spreads = [
        curve("marks", trend.rmsd, 5),
        curve("uniform surrogates", trend.surrogate_rmsd, 0),
        limit,
        judged,
    ]
    return [
        Chart(title, "Interval length (min)", "Mean", means),
        Chart(f"{title}: RMSD, judged at ○", "Interval length (min)", "RMSD", spreads),
    ]
