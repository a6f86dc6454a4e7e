"""`detect`."""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from dataclasses import replace
from pathlib import Path

from hfodesk.analysis.refinement import stage_counts
from hfodesk.cli.concordance import add_gold_options
from hfodesk.cli.options import (
    add_jobs,
    add_json,
    add_output,
    add_recording,
    add_selection,
    check_overwrite,
    key_and_value,
    names,
    opened,
)
from hfodesk.cli.output import Progress, emit, lines_of, warn
from hfodesk.cli.transfer import add_measurements
from hfodesk.detectors import DEFAULT_DETECTOR, DETECTOR_NAMES, get_detector
from hfodesk.errors import HfoDeskError
from hfodesk.plurals import counted
from hfodesk.reporting.verdicts import stages_table
from hfodesk.workflows.concordance.gold import gold_standards
from hfodesk.workflows.detection.plan import RunPlan
from hfodesk.workflows.detection.training import load_model, save_model
from hfodesk.workflows.study.caveats import layer_caveats
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.transfer.marks import check_export, export_layer, export_paths


def add_detector_options(parser: ArgumentParser) -> None:
    parser.add_argument("--detector", metavar="NAME", default=DEFAULT_DETECTOR, help="default: %(default)s")
    parser.add_argument("--preset", metavar="P", help="default: the detector's first")
    parser.add_argument(
        "--set",
        metavar="KEY=VALUE",
        type=key_and_value,
        action="append",
        default=[],
        help="a parameter; may be repeated",
    )
    parser.add_argument("--model", metavar="FILE", type=Path, help="a saved model, for svm and tree")
    add_jobs(parser)
    parser.formatter_class = RawDescriptionHelpFormatter
    parser.epilog = "\n".join(["detectors:", *map(_described, DETECTOR_NAMES)]).replace("%", "%%")


def detect_options(parser: ArgumentParser) -> None:
    add_recording(parser)
    add_detector_options(parser)
    parser.add_argument("--layer", metavar="NAME", help="the layer's name (default: after the detector)")
    parser.add_argument("--replace", action="store_true", help="replace an earlier run of that name")
    parser.add_argument(
        "--refine", action="store_true", help="then reject false detections (Zhou et al. 2022)"
    )
    parser.add_argument(
        "--train", metavar="A,B", type=names, help="for svm and tree: the reviewers to learn from"
    )
    parser.add_argument("--save-model", metavar="FILE.npz", type=Path, help="keep what --train learnt")
    add_gold_options(parser)
    add_measurements(parser)
    add_output(parser, "also write the detections to this file", required=False)
    add_selection(parser)
    add_json(parser)


def run_detect(arguments: Namespace) -> None:
    with opened(arguments) as study:
        if arguments.output:
            check_export(study, arguments.output)
            check_overwrite(arguments, export_paths(arguments.output))
        plan = replace(
            plan_of(arguments), span=arguments.span, replace_layer=arguments.replace, refine=arguments.refine
        )
        plan = _trained(study, plan, arguments)
        layer = study.layer(plan.run(study, arguments.jobs, Progress(plan.detector)))
        if arguments.output:
            measuring = Progress("measuring")
            export_layer(
                study, layer, arguments.output, measurements=arguments.measurements, progress=measuring
            )
        count = len(layer.marks)
        result: dict[str, object] = {
            "layer": layer.name,
            "marks": count,
            "detector": layer.as_run.detector,
            "parameters": layer.as_run.parameters,
        }
        lines = [f'Stored {counted(count, "detection")} as "{layer.name}".']
        if rejected := len(layer.all_marks) - count:
            lines.append(f"It also holds {rejected} rejected candidates, which do not count.")
        if arguments.refine:
            result["stages"] = stage_counts(layer.all_marks)
            lines += lines_of([stages_table(layer)])
        # That a run is not validated yet is no news to whoever has just made it.
        emit(arguments, result, lines, [*layer_caveats(layer), *study.caveats(layer.seen_hfo.channels)])


def plan_of(arguments: Namespace) -> RunPlan:
    return RunPlan(
        arguments.detector,
        arguments.preset,
        dict(arguments.set),
        channels=arguments.channels,
        name=arguments.layer,
        trained=load_model(arguments.model) if arguments.model else None,
    )


def _trained(study: Study, plan: RunPlan, arguments: Namespace) -> RunPlan:
    if arguments.train and arguments.model:
        raise HfoDeskError("Give --train or --model, not both.")
    if not arguments.train:
        if arguments.save_model:
            raise HfoDeskError("--save-model keeps what --train learnt. Add --train.")
        return plan
    check_overwrite(arguments, [arguments.save_model] if arguments.save_model else [])
    reviewers = [study.layer(name) for name in arguments.train]
    gold = gold_standards(
        study, reviewers, quorum=arguments.quorum, after_discussion=arguments.after_discussion
    )
    warn(caveat for caveat in gold.caveats if caveat not in study.caveats(gold.channels))
    plan = plan.trained_on(study, gold)
    if plan.trained and arguments.save_model:
        save_model(plan.trained, arguments.save_model)
    return plan


def _described(name: str) -> str:
    detector = get_detector(name)
    values = " ".join(f"{each.name}={each.default:.12g}" for each in detector.parameters)
    return f"  {name} (presets: {', '.join(detector.presets)})\n    {detector.summary}\n    {values}"
