"""A cohort's comparison of detectors as tables and charts."""

from hfodesk.batch.comparison import CohortComparison
from hfodesk.reporting.items import Item, ResultTable, Text, Value
from hfodesk.reporting.scores import SETTINGS, comparison_items, test_tables


def cohort_items(result: CohortComparison) -> list[Item]:
    detectors, channels = list(result.overall.entries), sum(map(len, result.patients.values()))
    counts = (
        f"Patients: {len(result.patients)}. Channels: {channels}. "
        f"Recordings left out: {len(result.left_out)}."
    )
    items = [Text(counts, "heading"), *comparison_items(result.overall, None)]
    for tuned, setting in SETTINGS.items():
        distances = [result.ranking_distances(name, tuned) for name in detectors]
        spreads = [result.ranking_spread(name, tuned) for name in detectors]
        rows: list[list[Value]] = [[name, *(own[name] for own in distances)] for name in result.patients]
        rows += [[name, *(own[name.lower()] for own in spreads)] for name in ("Mean", "SD", "Median")]
        rows.append(["n", *(own["patients"] for own in spreads)])
        items.append(
            ResultTable(f"Ranking distance by patient, at the {setting}", ("Patient", *detectors), rows)
        )
    tests = [
        (f"Ranking distance, {setting}", test)
        for tuned, setting in SETTINGS.items()
        if (test := result.ranking_anova(tuned))
    ]
    return items + (test_tables(tests, "ANOVA over patients", "Tukey's HSD over patients") if tests else [])
