"""`agreement` and `gold`."""

from argparse import ArgumentParser, Namespace

from hfodesk.analysis.gold import Standard
from hfodesk.cli.kappa_json import group_json
from hfodesk.cli.options import add_json, add_output, add_recording, add_selection, opened
from hfodesk.cli.output import emit, lines_of
from hfodesk.cli.transfer import MARKS_FILE, add_measurements, write_layer
from hfodesk.reporting.concordance import concordance_items, fleiss_table
from hfodesk.workflows.concordance.check import GroupConcordance, check_group
from hfodesk.workflows.concordance.gold import gold_standards


def agreement_options(parser: ArgumentParser) -> None:
    add_recording(parser)
    parser.add_argument("first", metavar="A", help="one reviewer's layer")
    parser.add_argument(
        "others", metavar="B", nargs="+", help="the other's; with more, pairwise and Fleiss's kappa"
    )
    add_selection(parser, "the first minute")
    add_json(parser)


def run_agreement(arguments: Namespace) -> None:
    with opened(arguments) as study:
        layers = [study.layer(name) for name in (arguments.first, *arguments.others)]
        print_concordance(arguments, check_group(study, layers, arguments.span, arguments.channels))


def print_concordance(arguments: Namespace, group: GroupConcordance) -> None:
    items = [item for pair in group.pairs for item in concordance_items(pair)]
    items += [fleiss_table(group.fleiss, group.pairs)] if group.fleiss else []
    emit(arguments, group_json(group), lines_of(items), group.caveats)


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
        write_layer(arguments, study, gold.as_layer(Standard(arguments.kind)))
