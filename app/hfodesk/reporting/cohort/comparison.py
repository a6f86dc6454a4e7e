"""A cohort's comparison of detectors as tables and charts."""

from hfodesk.reporting.items import Item, ResultTable, Text, Value, badged
from hfodesk.reporting.scores import SETTINGS, comparison_items, test_tables
from hfodesk.workflows.scoring.cohort import CohortComparison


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
        rows: list[list[Value]] = [[name, *(each[name] for each in distances)] for name in result.patients]
        rows += [[name, *(each[name.lower()] for each in spreads)] for name in ("Mean", "SD", "Median")]
        rows.append(["n", *(each["patients"] for each in spreads)])
        items.append(
            ResultTable(f"Ranking distance by patient, at the {setting}", ("Patient", *detectors), rows)
        )
    tests = [
        (f"Ranking distance, {setting}", test)
        for tuned, setting in SETTINGS.items()
        if (test := result.ranking_anova(tuned))
    ]
    if tests:
        items += test_tables(tests, "ANOVA over patients", "Tukey's HSD over patients")
    return badged(items, result.overall.caveats)
