"""`detect`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter

from hfodesk.analysis.rejection import stage_counts
from hfodesk.cli.options import (
    add_jobs,
    add_json,
    add_output,
    add_recording,
    add_selection,
    check_overwrite,
    opened,
)
from hfodesk.cli.output import Progress, emit, lines_of, warn
from hfodesk.cli.transfer import add_measurements
from hfodesk.detectors import DEFAULT_DETECTOR, DETECTOR_NAMES, get_detector
from hfodesk.workflows.detect import detect
from hfodesk.workflows.present.verdicts import stages_sheet
from hfodesk.workflows.transfer import export_layer, export_paths


def add_detector_options(parser: ArgumentParser) -> None:
    parser.add_argument("--detector", metavar="NAME", default=DEFAULT_DETECTOR, help="default: %(default)s")
    parser.add_argument("--preset", metavar="P", help="default: the detector's first")
    parser.add_argument(
        "--set",
        metavar="KEY=VALUE",
        type=_setting,
        action="append",
        default=[],
        help="a parameter; may be repeated",
    )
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
    add_measurements(parser)
    add_output(parser, "also write the detections to this file", required=False)
    add_selection(parser)
    add_json(parser)


def run_detect(arguments: Namespace) -> None:
    with opened(arguments) as study:
        if arguments.output:
            check_overwrite(arguments, export_paths(arguments.output))
        layer = detect(
            study,
            arguments.detector,
            arguments.preset,
            dict(arguments.set),
            span=arguments.span,
            channels=arguments.channels,
            name=arguments.layer,
            replace_layer=arguments.replace,
            refine=arguments.refine,
            jobs=arguments.jobs,
            progress=Progress(arguments.detector),
        )
        warn(layer.settings["notes"])
        if arguments.output:
            export_layer(study, layer, arguments.output, measurements=arguments.measurements)
        count = len(layer.marks.counted)
        result = {
            "layer": layer.name,
            "marks": count,
            "detector": layer.settings["detector"],
            "parameters": layer.settings["parameters"],
            "warnings": layer.settings["notes"],
        }
        lines = [f'Stored {count} detections as "{layer.name}".']
        if arguments.refine:
            result["stages"] = stage_counts(layer.marks)
            lines += lines_of([stages_sheet(layer)])
        emit(arguments, result, lines)


def _setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"'{text}' is not KEY=VALUE")
    return key.strip(), value


def _described(name: str) -> str:
    detector = get_detector(name)
    values = " ".join(f"{each.name}={each.default:.12g}" for each in detector.parameters)
    return f"  {name} (presets: {', '.join(detector.presets)})\n    {detector.summary}\n    {values}"
