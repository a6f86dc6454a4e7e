"""Agreement and gold standards."""

from collections.abc import Sequence
from dataclasses import astuple

from hfodesk.analysis.concordance import FleissKappas, PairKappas
from hfodesk.analysis.gold import Standard
from hfodesk.analysis.kappa_interval import Estimate
from hfodesk.caveats import badges, with_badges
from hfodesk.marks import Kind
from hfodesk.reporting.items import Item, ResultTable, Text, Value, Worded, badged
from hfodesk.reporting.kappa_wording import (
    concordance_summary,
    interval_text,
    kappa_digits,
    kappa_value,
    kappa_word,
)
from hfodesk.reporting.verdicts import verdict_concordance_items
from hfodesk.workflows.concordance.check import Concordance
from hfodesk.workflows.concordance.gold import GoldStandards
from hfodesk.workflows.study.independence import AFTER_DISCUSSION, BLIND

_ESTIMATE_HEADERS = ("Kappa", "Agreement", "95% low", "95% high")


def concordance_items(result: Concordance) -> list[Item]:
    names = with_badges(" and ".join(result.blind.names), badges(result.caveats))
    if result.verdicts:
        return [
            Text(
                f"{' and '.join(result.blind.names)}, by their verdicts on the candidates that both judged:"
            ),
            *verdict_concordance_items(result.verdicts, result.standing),
        ]
    items: list[Item] = []
    for version, title in (
        (result.blind, f"{result.standing}, {result.span}"),
        (result.after_discussion, AFTER_DISCUSSION),
    ):
        if version and version.channels:
            items += [
                Text("\n".join([f"{names}, {title}:", *concordance_summary(version)])),
                kappa_table(version, title),
            ]
    return badged(items, result.caveats)


def kappa_table(result: PairKappas, title: str) -> ResultTable:
    rows = []
    for name, channel in result.channels.items():
        parts = [(kind.label, "50 ms epochs", each) for kind, each in channel.estimates.items()]
        parts += [(Kind.HFO.label, "events", channel.event_estimate)] if channel.event_estimate else []
        rows += [[name, kind, unit, *_cells(each), *astuple(each.counts)] for kind, unit, each in parts]
    headers = ("Channel", "Kind", "Unit", *_ESTIMATE_HEADERS, "Both", "Only first", "Only second", "Neither")
    return ResultTable(f"{result.names[0]} and {result.names[1]}, {title}", headers, rows)


def before_and_after_table(result: Concordance) -> ResultTable:
    later = (result.after_discussion or result.blind).channels
    rows = []
    for name, channel in result.blind.channels.items():
        for kind in channel.low_kinds:
            both = channel.estimates[kind], later[name].estimates.get(kind) if name in later else None
            rows.append((name, kind.label, *map(kappa_value, both), *map(interval_text, both)))
    headers = ("Channel", "Kind", "Before", "After", "95% before", "95% after")
    return ResultTable(f"Kappa before, and {AFTER_DISCUSSION}", headers, rows, badges=badges(result.caveats))


def fleiss_table(kappas: FleissKappas, pairs: Sequence[Concordance] = ()) -> ResultTable:
    """The title calls it blind only if all the group's pairs are."""
    standings = list(dict.fromkeys(pair.standing for pair in pairs))
    doubts = [standing for standing in standings if standing != BLIND]
    title = ", ".join(["Fleiss's kappa on 50 ms epochs", *(doubts or standings)])
    rows = [[name, kind.label, *_cells(each)] for name in kappas for kind, each in kappas[name].items()]
    words = badges(caveat for pair in pairs for caveat in pair.caveats)
    return ResultTable(title, ("Channel", "Kind", *_ESTIMATE_HEADERS), rows, badges=words)


def _cells(estimate: Estimate) -> list[Value]:
    ends: list[Value] = [Worded(end, kappa_digits(end)) for end in estimate.interval or ()]
    return [kappa_value(estimate), kappa_word(estimate), *(ends or [None, None])]


def gold_table(gold: GoldStandards) -> ResultTable:
    rows: list[list[Value]] = [
        [name, *(len(each.standard(which)) for which in Standard)] for name, each in gold.channels.items()
    ]
    headers = ("Channel", *(which.label for which in Standard))
    return ResultTable(f"Gold standards, {gold.extent}", headers, rows, badges=badges(gold.caveats))
