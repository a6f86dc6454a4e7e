"""Agreement and gold standards."""

from collections.abc import Mapping
from dataclasses import asdict

from hfodesk.analysis.concordance import COMPARED_KINDS, PairKappas
from hfodesk.analysis.gold import Standard
from hfodesk.analysis.kappa import Counts, landis_koch
from hfodesk.marks import Kind
from hfodesk.reporting.items import Item, ResultTable, Text, Value
from hfodesk.reporting.kappa_wording import concordance_summary, kappa_text
from hfodesk.workflows.blinding.independence import AFTER_DISCUSSION
from hfodesk.workflows.concordance.check import Concordance
from hfodesk.workflows.concordance.gold import GoldStandards


def concordance_items(result: Concordance) -> list[Item]:
    items: list[Item] = []
    for version, title in (
        (result.blind, f"{result.standing}, {result.span}"),
        (result.after_discussion, AFTER_DISCUSSION),
    ):
        if version and version.channels:
            items += [
                Text("\n".join([f"{' and '.join(version.names)}, {title}:", *concordance_summary(version)])),
                kappa_table(version, title),
            ]
    return items


def kappa_table(result: PairKappas, title: str) -> ResultTable:
    def cells(counts: Counts) -> list[Value]:
        kappa = counts.kappa
        named: list[Value] = [kappa_text(counts), None] if kappa is None else [kappa, landis_koch(kappa)]
        return [*named, *asdict(counts).values()]

    rows = []
    for name, channel in result.channels.items():
        parts = [(kind.label, "50 ms epochs", counts) for kind, counts in channel.bins.items()]
        parts += [(Kind.HFO.label, "events", channel.events)] if channel.events else []
        rows += [[name, kind, unit, *cells(counts)] for kind, unit, counts in parts]
    headers = (
        "Channel",
        "Kind",
        "Unit",
        "Kappa",
        "Agreement",
        "Both",
        "Only first",
        "Only second",
        "Neither",
    )
    return ResultTable(f"{result.names[0]} and {result.names[1]}, {title}", headers, rows)


def before_and_after_table(result: Concordance) -> ResultTable:
    after = (result.after_discussion or result.blind).channels
    rows = [
        (name, kind.label, channel.kappa(kind), after[name].kappa(kind) if name in after else None)
        for name, channel in result.blind.channels.items()
        for kind in channel.low_kinds
    ]
    return ResultTable(f"Kappa before, and {AFTER_DISCUSSION}", ("Channel", "Kind", "Before", "After"), rows)


def fleiss_table(kappas: Mapping[str, Mapping[Kind, float | None]]) -> ResultTable:
    def cell(own: Mapping[Kind, float | None], kind: Kind) -> Value:
        return "no events" if kind in own and own[kind] is None else own.get(kind)

    rows = [[name, *(cell(own, kind) for kind in COMPARED_KINDS)] for name, own in kappas.items()]
    return ResultTable(
        "Fleiss's kappa on 50 ms epochs, before any reveal here",
        ("Channel", *(kind.label for kind in COMPARED_KINDS)),
        rows,
    )


def gold_table(gold: GoldStandards) -> ResultTable:
    rows: list[list[Value]] = [
        [name, *(len(own.standard(which)) for which in Standard)] for name, own in gold.channels.items()
    ]
    return ResultTable(
        f"Gold standards, {gold.extent}", ("Channel", *(which.label for which in Standard)), rows
    )
