"""`agreement` and `gold`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from hfodesk.analysis.agreement import COMPARED_KINDS, Agreement
from hfodesk.analysis.gold import Standard
from hfodesk.analysis.kappa import Counts, landis_koch
from hfodesk.cli.options import add_json, add_output, add_recording, add_selection, opened
from hfodesk.cli.output import emit, table, warn
from hfodesk.cli.transfer import MARKS_FILE, add_measurements, write_layer
from hfodesk.workflows.concordance import Concordance, check_concordance, gold_standards
from hfodesk.workflows.independence import AFTER_DISCUSSION
from hfodesk.workflows.wording import agreement_summary, kappa_text, number


def agreement_options(parser: ArgumentParser) -> None:
    add_recording(parser)
    parser.add_argument("first", metavar="A", help="one reviewer's layer")
    parser.add_argument("second", metavar="B", help="the other's")
    add_selection(parser, "the first minute")
    add_json(parser)


def run_agreement(arguments: Namespace) -> None:
    with opened(arguments) as study:
        layers = [study.layer(name) for name in (arguments.first, arguments.second)]
        result = check_concordance(study, layers[0], layers[1], arguments.span, arguments.channels)
        print_concordance(arguments, result)


def print_concordance(arguments: Namespace, result: Concordance) -> None:
    warn(result.notes)
    later = result.after_discussion
    held = {
        **_as_json(result.blind),
        "span": result.span.seconds,
        "after_discussion": _as_json(later) if later else None,
        "warnings": result.notes,
    }
    lines = _as_lines(result.blind, f"blind, {result.span}") if result.blind.channels else []
    emit(arguments, held, lines + (["", *_as_lines(later, AFTER_DISCUSSION)] if later else []))


def gold_options(parser: ArgumentParser) -> None:
    add_recording(parser)
    parser.add_argument("reviewers", metavar="LAYER", nargs="+", help="the reviewers' layers")
    parser.add_argument("--kind", choices=[which.value for which in Standard], required=True)
    add_output(parser, MARKS_FILE)
    add_measurements(parser)
    add_gold_options(parser)
    add_selection(parser)
    add_json(parser)


def add_gold_options(parser: ArgumentParser) -> None:
    parser.add_argument("--quorum", metavar="K", type=int, help="reviewers needed for PosAnd (default: all)")
    parser.add_argument(
        "--after-discussion",
        action="store_true",
        help="take the marks as they stand now, not as marked blind",
    )


def run_gold(arguments: Namespace) -> None:
    with opened(arguments) as study:
        layers = [study.layer(name) for name in arguments.reviewers]
        gold = gold_standards(
            study, layers, arguments.span, arguments.channels, arguments.quorum, arguments.after_discussion
        )
        warn(gold.notes)
        write_layer(arguments, study, gold.as_layer(Standard(arguments.kind)))


def _as_json(result: Agreement) -> dict[str, object]:
    channels = {
        name: {
            **{kind.value: channel.kappa(kind) for kind in COMPARED_KINDS},
            "event_kappa": channel.event_kappa,
            "counts": {
                **{kind.value: asdict(counts) for kind, counts in channel.epochs.items()},
                **({"events": asdict(channel.events)} if channel.events else {}),
            },
        }
        for name, channel in result.channels.items()
    }
    return {
        "layers": result.names,
        "channels": channels,
        "discuss": result.discuss,
        "rkd": result.ranking_distance,
    }


def _as_lines(result: Agreement, label: str) -> list[str]:
    def cells(counts: Counts) -> list[str]:
        word = number(None) if counts.kappa is None else landis_koch(counts.kappa)
        return [kappa_text(counts), word, *map(str, asdict(counts).values())]

    rows = []
    for name, channel in result.channels.items():
        parts = [(f"{kind.label}, epochs", counts) for kind, counts in channel.epochs.items()]
        parts += [("HFO, events", channel.events)] if channel.events else []
        rows += [["" if place else name, unit, *cells(counts)] for place, (unit, counts) in enumerate(parts)]
    headers = ("Channel", "Kind, unit", "Kappa", "Agreement", "Both", "Only A", "Only B", "Neither")
    title = f"A = {result.names[0]}, B = {result.names[1]}; {label}; epochs of 50 ms"
    return [title, *table(headers, rows), *agreement_summary(result)]
