"""Scores, comparisons and calibrations."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from hfodesk.analysis.scores.anova import Anova
from hfodesk.analysis.scores.roc import Point, area, fdr_points, roc_points
from hfodesk.analysis.scores.scoring import METRICS, Score, Scores, Share
from hfodesk.marks import to_seconds
from hfodesk.plurals import counted
from hfodesk.reporting.items import Chart, Item, Place, ResultTable, Series, Text, Value, Worded, badged
from hfodesk.reporting.kappa_wording import kappa_digits
from hfodesk.reporting.wording import number, p_text
from hfodesk.workflows.scoring.baseline_fit import BaselineFit
from hfodesk.workflows.scoring.calibration import Calibration
from hfodesk.workflows.scoring.comparison import ALL_CHANNELS, Comparison
from hfodesk.workflows.scoring.score import Scoring, by_region
from hfodesk.workflows.study.study import Study

METRIC_NAMES = {"sensitivity": "Sensitivity", "fpr": "FPR", "fdr": "FDR", "kappa": "Kappa"}
_HEADERS = ("Sens.", "FPR", "FDR", "Kappa")
_WAYS = {False: "averaged over channels", True: "all events pooled"}
_MEANS = "Means take the n channels with a PosAnd event and a baseline; FDR also needs a detection."
_FDR_AREA = (
    "The FDR area follows the curve from the strictest threshold on, and subtracts where FDR falls. "
    "It spans only the FDR that a sweep reaches, so it does not rank detectors."
)
SETTINGS = {False: "default", True: "optimum"}


def metrics(score: Score) -> list[Value]:
    kappa = None if score.kappa is None else Worded(score.kappa, kappa_digits(score.kappa))
    return [kappa if name == "kappa" else getattr(score, name) for name in METRICS]


def scoring_items(scoring: Scoring, study: Study) -> list[Item]:
    scores, taken = scoring.scores, scoring.branches
    against = " and ".join(layer.name for layer in scoring.gold.reviewers)
    overall = [["Pooled", *metrics(scores.pooled)], *_spread_rows(scores)]
    channels = [
        [
            name,
            *metrics(part),
            part.positives,
            part.negatives,
            part.detections,
            *([taken.get(name)] if taken else []),
        ]
        for name, part in scores.channels.items()
    ]
    regions = [
        [name, *metrics(part.pooled), len(part.channels)] for name, part in by_region(study, scores).items()
    ]
    items: list[Item] = [
        ResultTable(f"{scoring.layer.name} against {against}", ("Channels", *_HEADERS), overall),
        Text(f"These scores rest on {scoring_basis(scoring)}."),
        Text(f"Ranking distance: {number(scores.ranking_distance)}. {_MEANS}"),
        Text(f"Channels on which every PosAnd event was found: {_share(scores.complete)}."),
        ResultTable(
            f"{scoring.layer.name} by channel",
            ("Channel", *_HEADERS, "PosAnd", "NegBase", "Detections", *(["Branch"] if taken else [])),
            channels,
        ),
    ]
    if regions:
        title = f"{scoring.layer.name} by region, pooled"
        items.append(ResultTable(title, ("Region", *_HEADERS, "Channels"), regions))
    return badged(items, scoring.caveats)


def scoring_basis(scoring: Scoring) -> str:
    pooled, channels = scoring.scores.pooled, scoring.gold.channels
    longest = to_seconds(max(part.covered.total for part in channels.values()))
    return (
        f"{counted(pooled.positives, 'PosAnd event')}, {counted(pooled.negatives, 'baseline')} and "
        f"{counted(pooled.detections, 'detection')}, in up to {round(longest, 1):g} s on "
        f"{counted(len(channels), 'channel')}"
    )


def errors_table(scoring: Scoring) -> ResultTable:
    errors = sorted(scoring.errors(), key=lambda error: (error[0] != "Miss", error[2]))
    return ResultTable(
        "Misses and false ones: click to go",
        ("Error", "Channel", "Time (s)"),
        [(error, channel, to_seconds(span.start)) for error, channel, span in errors],
        [Place(channel, span) for _, channel, span in errors],
        decimals=3,
    )


def comparison_items(comparison: Comparison, study: Study | None) -> list[Item]:
    """Without a study it is a cohort's, whose channels have no regions and no one ranking."""
    # With all channels in one branch, that group's curves would only repeat the first.
    groups = list(comparison.groups) if len(comparison.groups) > 2 else [ALL_CHANNELS]
    curves = [_roc_chart(comparison, group, pooled) for group in groups for pooled in _WAYS]
    items: list[Item] = [
        curves[0],
        Text(f"The optimum is {comparison.goal}. On the curves, × is the default and ○ the optimum."),
        Text(_MEANS, "hint"),
    ]
    for tuned, setting in SETTINGS.items():
        scores = {name: entry.scores(tuned) for name, entry in comparison.entries.items()}
        items += _score_tables(f"At the {setting}", scores, ranked=study is not None)
    items += _share_tables(comparison)
    for tuned, setting in SETTINGS.items():
        regions = [
            [name, region, *metrics(part.pooled)]
            for name, entry in comparison.entries.items()
            for region, part in (by_region(study, entry.scores(tuned)) if study else {}).items()
        ]
        if regions:
            items.append(
                ResultTable(f"At the {setting}, by region", ("Detector", "Region", *_HEADERS), regions)
            )
    items += [
        Text(f"For mni, the {group} are {', '.join(channels)}.", "hint")
        for group, channels in comparison.groups.items()
        if group != ALL_CHANNELS
    ]
    optima = [(name, _thresholds(entry.optimum_thresholds)) for name, entry in comparison.entries.items()]
    items += [
        ResultTable("Optimum thresholds", ("Detector", "Threshold"), optima),
        _areas(comparison),
        Text(_FDR_AREA, "hint"),
    ]
    return badged(
        [*items, *curves[1:], _fdr_chart(comparison), *_anova_tables(comparison)], comparison.caveats
    )


def calibration_items(calibration: Calibration) -> list[Item]:
    rows = {"Before": calibration.before, "On the fit": calibration.fitted, "Left out": calibration.held_out}
    table = ResultTable(
        f"Calibration of {calibration.plan.detector}",
        ("Channels", "Sens.", "FDR", "FPR", "F1"),
        [[name, part.sensitivity, part.fdr, part.fpr, part.f1] for name, part in rows.items() if part],
    )
    verdict = (
        f"{_thresholds(calibration.thresholds)} gives {calibration.goal} on "
        f"{' and '.join(calibration.reviewers)}."
    )
    if expected := calibration.held_out:
        verdict += (
            f" Expect a sensitivity of {number(expected.sensitivity)} and an FDR of {number(expected.fdr)}."
        )
    baseline = _baseline_items(calibration.baseline) if calibration.baseline else []
    return badged([Text(verdict, "heading"), table, *baseline], calibration.caveats)


def _baseline_items(fit: BaselineFit) -> list[Item]:
    as_set, chosen = fit.candidates[0], fit.chosen
    shown = sorted(
        (each for each in fit.candidates if each.votes or each is as_set),
        key=lambda each: (each is not chosen, -each.votes),
    )
    rows: list[list[Value]] = [
        [f"{each.parameters['segment_ms']:g} ms", each.parameters["entropy_share"], each.votes, *each.overlap]
        for each in shown
    ]
    return [
        Text(f"{_thresholds(chosen.parameters)} has {chosen.votes} of {len(fit.voters)} channels' votes."),
        ResultTable("Baseline parameters", ("Segment", "Entropy", "Votes", "NegBase", "PosAny"), rows),
        Text("NegBase and PosAny are the shares of their time that is taken for baseline.", "hint"),
    ]


def _share(part: Share) -> str:
    return "none to judge" if part.share is None else f"{part.count} of {part.total} ({part.share:.0%})"


def _share_tables(comparison: Comparison) -> list[Item]:
    def cells(parts: Iterable[Share]) -> list[Value]:
        return [None if part.share is None else Worded(part.share, _share(part)) for part in parts]

    entries, shares = comparison.entries, [comparison.shares(tuned) for tuned in SETTINGS]
    headers = [setting.capitalize() for setting in SETTINGS.values()]
    title = "Channels with every PosAnd event found"
    complete = [
        [name, *cells(part.scores(tuned).complete for tuned in SETTINGS)] for name, part in entries.items()
    ]
    if len(entries) == 1:
        return [ResultTable(title, ("By", *headers), complete)]
    complete.append(["all", *cells(part.complete_for_all for part in shares)])
    events = [
        ["all", *cells(part.found_by_all for part in shares)],
        *([f"only {name}", *cells(part.found_only_by[name] for part in shares)] for name in entries),
        ["none", *cells(part.found_by_none for part in shares)],
    ]
    return [
        ResultTable(title, ("By", *headers), complete),
        ResultTable("PosAnd events found", ("By", *headers), events),
    ]


def _thresholds(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {value:.12g}" for name, value in values.items())


def _score_tables(title: str, scores: Mapping[str, Scores], ranked: bool) -> list[Item]:
    headers = ("Detector", *_HEADERS, *(["Rank dist."] if ranked else []))
    pooled = [
        [name, *metrics(part.pooled), *([part.ranking_distance] if ranked else [])]
        for name, part in scores.items()
    ]
    averaged = [[name, *row] for name, part in scores.items() for row in _spread_rows(part)]
    return [
        ResultTable(f"{title}, pooled", headers, pooled),
        ResultTable(f"{title}, over channels", ("Detector", "Statistic", *_HEADERS), averaged),
    ]


def _spread_rows(scores: Scores) -> list[list[Value]]:
    spreads = [scores.spread(name) for name in METRICS]
    return [
        ["Mean", *(spread.mean for spread in spreads)],
        ["SD", *(spread.sd for spread in spreads)],
        ["Median", *(spread.median for spread in spreads)],
        # It differs between measures: a channel without detections has no FDR.
        ["n", *(spread.channels for spread in spreads)],
    ]


def _areas(comparison: Comparison) -> ResultTable:
    rows = [
        [
            name,
            f"{group.removeprefix('channels with ').removesuffix(' activity')} ({len(channels)})",
            *(area(roc_points(entry.points(channels, pooled))) for pooled in _WAYS),
            area(fdr_points(entry.points(channels, pooled=False))),
            *(_sizes([step.only(channels) for step in entry.sweep.swept], each) for each in ("fpr", "fdr")),
        ]
        for group, channels in comparison.groups.items()
        for name, entry in comparison.entries.items()
    ]
    return ResultTable(
        "Areas under the curves",
        ("Detector", "Channels", "ROC", "Pooled", "FDR", "n, ROC", "n, FDR"),
        rows,
        decimals=3,
    )


def _sizes(steps: Sequence[Scores], metric: str) -> str:
    """How many channels a curve's points are the means of."""
    return _range([size for step in steps if (size := len(step.values(metric)))] or [0])


def _range(sizes: Collection[int]) -> str:
    return str(min(sizes)) if min(sizes) == max(sizes) else f"{min(sizes)}–{max(sizes)}"


def _p(value: float) -> Worded:
    return Worded(value, p_text(value))


def _roc_chart(comparison: Comparison, group: str, pooled: bool) -> Chart:
    channels, series = comparison.groups[group], []
    for colour, (name, entry) in enumerate(comparison.entries.items()):
        series.append(Series(name, roc_points(entry.points(channels, pooled)), colour))
        for tuned, style in ((False, "cross"), (True, "circle")):
            point = Point.of(entry.scores(tuned).only(channels), pooled)
            series.append(Series("", roc_points([point])[1:-1], colour, style))
    return Chart(
        f"ROC, {group}, {_WAYS[pooled]}", "False positive rate", "Sensitivity", series, unit_square=True
    )


def _fdr_chart(comparison: Comparison) -> Chart:
    series = [
        Series(name, fdr_points(entry.points(comparison.groups[ALL_CHANNELS], pooled=False)), colour)
        for colour, (name, entry) in enumerate(comparison.entries.items())
    ]
    return Chart("Sensitivity against FDR", "FDR, on PosAnd", "Sensitivity", series, unit_square=True)


def _anova_tables(comparison: Comparison) -> list[Item]:
    tests = [
        (f"{METRIC_NAMES[metric]}, {SETTINGS[tuned]}", test)
        for (tuned, metric), test in comparison.anovas.items()
        if test
    ]
    if not tests:
        return [Text("ANOVA needs two detectors, and two channels that have a PosAnd event and a baseline.")]
    return test_tables(tests, "ANOVA over channels", "Tukey's HSD")


def test_tables(tests: Sequence[tuple[str, Anova]], title: str, pairs_title: str) -> list[Item]:
    pairs = [
        (
            name,
            f"{pair.first} − {pair.second}",
            pair.difference,
            _p(pair.p),
            f"{test.sizes[pair.first]}, {test.sizes[pair.second]}",
        )
        for name, test in tests
        for pair in test.tukey
    ]
    return [
        ResultTable(
            title,
            ("Measure", "F", "p", "n"),
            [(name, test.f, _p(test.p), _range(test.sizes.values())) for name, test in tests],
            decimals=4,
        ),
        ResultTable(pairs_title, ("Measure", "Pair", "Difference", "p", "n"), pairs, decimals=4),
    ]
