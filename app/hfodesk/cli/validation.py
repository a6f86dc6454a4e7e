"""`refine` and `verdicts`."""

from argparse import ArgumentParser, Namespace

from hfodesk.analysis.refinement import stage_counts
from hfodesk.analysis.verdicts import Confusion
from hfodesk.caveats import merged
from hfodesk.cli.kappa_json import verdicts_json
from hfodesk.cli.options import add_json, add_recording, opened
from hfodesk.cli.output import Progress, emit, lines_of
from hfodesk.errors import HfoDeskError
from hfodesk.reporting.verdicts import (
    audit_items,
    sensitivity_items,
    stages_table,
    verdict_concordance_items,
)
from hfodesk.workflows.detection.refine import refine
from hfodesk.workflows.validation.audit import audit_confusions
from hfodesk.workflows.validation.concordance import check_verdicts
from hfodesk.workflows.validation.miss_check import Sensitivity, stored_sensitivities


def refine_options(parser: ArgumentParser) -> None:
    add_recording(parser)
    parser.add_argument("source", metavar="LAYER", help="the layer to refine; it does not change")
    parser.add_argument("--layer", metavar="NAME", help="the new layer's name (default: LAYER refined)")
    add_json(parser)


def run_refine(arguments: Namespace) -> None:
    with opened(arguments) as study:
        layer = refine(study, study.layer(arguments.source), arguments.layer, progress=Progress("refine"))
    result = {"layer": layer.name, "marks": len(layer.marks), "stages": stage_counts(layer.all_marks)}
    emit(arguments, result, lines_of([stages_table(layer)]), layer.caveats)


def verdicts_options(parser: ArgumentParser) -> None:
    add_recording(parser)
    parser.add_argument(
        "first", metavar="A", help="a validation, an audit, or a run that was checked for misses"
    )
    parser.add_argument(
        "second", metavar="B", nargs="?", help="another reviewer's validation of the same run"
    )
    add_json(parser)


def run_verdicts(arguments: Namespace) -> None:
    with opened(arguments) as study:
        if arguments.second is None and (checks := stored_sensitivities(study, arguments.first)):
            items = [item for check in checks for item in sensitivity_items(check)]
            emit(
                arguments,
                {"checks": list(map(_check_json, checks))},
                lines_of(items),
                merged(*(check.caveats for check in checks)),
            )
            return
        first = study.layer(arguments.first)
        if arguments.second is not None:
            found = check_verdicts(study, first, study.layer(arguments.second))
            emit(arguments, verdicts_json(found), lines_of(verdict_concordance_items(found)), found.caveats)
        elif first.as_validation.audit:
            run = study.layer(first.as_validation.run)
            detection, classes = map(_as_json, audit_confusions(run, first))
            emit(
                arguments,
                {"detection": detection, "classes": classes},
                lines_of(audit_items(run, first)),
                run.caveats,
            )
        else:
            raise HfoDeskError(
                f'"{first.name}" is not an audit. Name an audit, a run that was checked for misses, '
                "or two validations of one run."
            )


def _check_json(result: Sensitivity) -> dict[str, object]:
    state = result.check.as_miss_check
    return {
        "layer": result.check.name,
        "run": state.run,
        "reviewer": result.check.author,
        "pages": len(result.marked),
        "marked": sum(result.marked),
        "found": sum(result.found),
        "missed_as_rejected": result.rejected,
        "sensitivity": result.share,
        "interval": result.interval,
        "pages_after_reveal": state.after_reveal,
        "changed_after_result": state.changed_after_result,
    }


def _as_json(confusion: Confusion) -> dict[str, object]:
    scores = {
        name: {"precision": confusion.precision(at), "recall": confusion.recall(at), "f1": confusion.f1(at)}
        for at, name in enumerate(confusion.classes)
    }
    return {"counts": confusion.counts, "accuracy": confusion.accuracy, "classes": scores}
