"""`stability`."""

from argparse import ArgumentParser, Namespace

from hfodesk.analysis.drift.stability import Trend
from hfodesk.cli.options import (
    add_layer,
    opened,
)
from hfodesk.cli.output import emit, lines_of
from hfodesk.reporting.stability import stability_items
from hfodesk.workflows.results.stability import check_stability


def stability_options(parser: ArgumentParser) -> None:
    add_layer(parser)
    parser.add_argument(
        "--seed", type=int, default=0, help="for the random starts and surrogates (default: 0)"
    )


def run_stability(arguments: Namespace) -> None:
    with opened(arguments) as study:
        check = check_stability(
            study, study.layer(arguments.layer), arguments.span, arguments.channels, arguments.seed
        )
    found = check.result
    result = {
        "stable": check.stable,
        "standing": check.standing.value,
        "stable_from": found and found.stable_from,
        "verdict": check.verdict,
        "seed": arguments.seed,
        "lengths": found.lengths.tolist() if found else [],
        "js": _trend_json(found.divergence if found else None),
        "rkd": _trend_json(found.ranking if found else None),
    }
    emit(arguments, result, lines_of(stability_items(check)), check.caveats)


def _trend_json(trend: Trend | None) -> dict[str, object] | None:
    return {"rmsd": trend.rmsd.tolist(), "threshold": trend.threshold} if trend else None
