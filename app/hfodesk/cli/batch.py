"""`batch`."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from hfodesk import batch
from hfodesk.batch.cohort import find_cohort
from hfodesk.caveats import merged, of_recording, withheld
from hfodesk.cli.cures import with_flags
from hfodesk.cli.detect import add_detector_options
from hfodesk.cli.options import add_json, add_output, check_overwrite
from hfodesk.cli.output import Progress, caveats_json, emit
from hfodesk.recording import MONTAGES
from hfodesk.workflows.detection.training import load_model


def batch_options(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="searched with all folders in it")
    parser.add_argument(
        "--store",
        metavar="DIR",
        type=Path,
        help="a folder for all the studies (default: beside each recording)",
    )
    parser.add_argument("--montage", choices=MONTAGES, help="default: each study's, at first auto")
    add_detector_options(parser)
    parser.add_argument("--refine", action="store_true", help="then reject false detections")
    parser.add_argument("--layer", metavar="NAME", help="the layers' name (default: after the detector)")
    parser.add_argument("--replace", action="store_true", help="replace a different run of that name")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, as tcp://HOST:PORT")
    add_output(parser, "the table of rates (default: rates_*.tsv, with the studies)", required=False)
    add_json(parser)


def run_batch(arguments: Namespace) -> int:
    recipe = batch.Recipe(
        arguments.detector,
        arguments.preset,
        dict(arguments.set),
        arguments.refine,
        load_model(arguments.model) if arguments.model else None,
        arguments.montage,
        arguments.layer,
        arguments.replace,
    )
    cohort = find_cohort(arguments.folder, arguments.store)
    check_overwrite(arguments, [arguments.output] if arguments.output else [])
    result = batch.run_batch(
        cohort,
        recipe,
        arguments.output,
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
        progress=Progress("batch"),
        report=_report,
    )
    failed = [outcome for outcome in result.outcomes if outcome.error]
    emit(
        arguments,
        {
            "recordings": list(map(_outcome_json, result.outcomes)),
            "failed": len(failed),
            "table": result.table and str(result.table),
        },
        [result.summary, *(f"Failed: {outcome.member.name}" for outcome in failed)],
        merged(
            (withheld("failed", text) for text in cohort.problems),
            *(of_recording(outcome.member.name, outcome.caveats) for outcome in result.outcomes),
        ),
    )
    return int(bool(failed or cohort.problems))


def _report(outcome: batch.Outcome) -> None:
    print(
        f"{outcome.member.name}: {outcome.status}: {with_flags(outcome.detail)}", file=sys.stderr, flush=True
    )


def _outcome_json(outcome: batch.Outcome) -> dict[str, object]:
    return {
        "recording": outcome.member.name,
        "store": str(outcome.member.store),
        **{name: getattr(outcome, name) for name in ("status", "layer", "marks", "error")},
        **caveats_json(outcome.caveats),
    }
