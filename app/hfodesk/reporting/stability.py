"""Whether a layer is long enough, as sentences and charts."""

from hfodesk.analysis.drift.distances import Values
from hfodesk.analysis.drift.stability import Trend
from hfodesk.analysis.drift.verdict import CLOSE, Drift
from hfodesk.caveats import badges, with_badges
from hfodesk.reporting.items import Chart, Item, ResultTable, Series, Text, Value, Worded, badged
from hfodesk.reporting.wording import number
from hfodesk.workflows.results.stability import StabilityCheck


def stability_items(check: StabilityCheck) -> list[Item]:
    items: list[Item] = [Text(with_badges(check.verdict, badges(check.caveats)), "heading")]
    if (result := check.result) is None:
        return items
    if check.stable:
        items.append(Text("That does not show that the rates are precise, or that they hold at other times."))
    since = (
        f"They stay under their thresholds from {number(result.stable_from / 60, 1)} min until just short of "
        "half the length. "
        if result.stable_from and result.stable_from < result.marked / 2
        else ""
    )
    items += [
        _grounds(result.drift),
        Text(f"A measure within {CLOSE:.0%} of its limit is borderline."),
        Text(
            "The curves and their table are the paper's. They come from a few random draws, with seed "
            f"{result.seed}, so they are noisier than the measures above, and have no say in the verdict. "
            f"{since}".strip()
        ),
    ]
    minutes = result.lengths / 60
    for title, trend in (
        ("Jensen-Shannon distance", result.divergence),
        ("Ranking distance", result.ranking),
    ):
        if trend is not None:
            items += _trend_charts(title, trend, minutes)
    ranking = result.ranking.rmsd.tolist() if result.ranking else [None] * len(minutes)
    rows: list[list[Value]] = [
        *map(
            list,
            zip(
                [Worded(length, f"{length:g}") for length in result.lengths.tolist()],
                result.divergence.rmsd.tolist(),
                ranking,
                strict=True,
            ),
        ),
        ["Threshold", result.divergence.threshold, result.ranking.threshold if result.ranking else None],
    ]
    headers = ("Length (s)", "Jensen-Shannon", "Ranking")
    return badged([*items, ResultTable("RMSD from the surrogates", headers, rows, decimals=4)], check.caveats)


def _grounds(found: Drift) -> ResultTable:
    measures = {
        "Jensen-Shannon RMSD at half the length": found.rates,
        "Ranking RMSD at half the length": found.ranking,
        "Trend of all channels together": found.trend,
    }
    rows: list[list[Value]] = [[name, each.value, each.limit] for name, each in measures.items() if each]
    return ResultTable("What the verdict rests on", ("Measure", "Value", "Limit"), rows, decimals=4)


def _trend_charts(title: str, trend: Trend, minutes: Values) -> list[Item]:
    def curve(label: str, values: Values, colour: int) -> Series:
        return Series(label, list(zip(minutes.tolist(), values.tolist(), strict=True)), colour)

    limit = Series("threshold", [(minutes[0], trend.threshold), (minutes[-1], trend.threshold)], 3, "dashed")
    means = [curve("marks", trend.real, 5), curve("uniform surrogates", trend.surrogate, 0)]
    spreads = [curve("marks", trend.rmsd, 5), curve("uniform surrogates", trend.surrogate_rmsd, 0), limit]
    return [
        Chart(title, "Interval length (min)", "Mean", means),
        Chart(f"{title}: RMSD", "Interval length (min)", "RMSD", spreads),
    ]
