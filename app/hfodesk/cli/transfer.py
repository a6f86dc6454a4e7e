"""`import` and `export`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from hfodesk.cli.options import add_json, add_output, add_recording, add_selection, check_overwrite, opened
from hfodesk.cli.output import emit, warn
from hfodesk.marks import Layer
from hfodesk.workflows.study import Study
from hfodesk.workflows.transfer import export_layer, export_paths, import_marks

MARKS_FILE = "the file of marks to write, in the format of its extension"


def add_measurements(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--no-measurements",
        dest="measurements",
        action="store_false",
        help="leave out each mark's measurements, for speed",
    )


def import_options(parser: ArgumentParser) -> None:
    add_recording(parser)
    parser.add_argument("file", metavar="FILE", type=Path, help="the file of marks")
    parser.add_argument("--layer", metavar="NAME", required=True, help="the new layer's name")
    parser.add_argument("--replace", action="store_true", help="replace a layer of that name")
    add_selection(parser, "what the file's sidecar says was reviewed, else the whole recording")
    add_json(parser)


def run_import(arguments: Namespace) -> None:
    with opened(arguments) as study:
        layer, warnings = import_marks(
            study, arguments.file, arguments.layer, arguments.span, arguments.channels, arguments.replace
        )
        warn(warnings)
        result = {"layer": layer.name, "marks": len(layer.marks), "warnings": warnings}
        emit(arguments, result, [f'Imported {len(layer.marks)} marks as "{layer.name}".'])


def export_options(parser: ArgumentParser) -> None:
    add_recording(parser)
    parser.add_argument("layer", metavar="LAYER")
    add_output(parser, MARKS_FILE)
    add_measurements(parser)
    parser.add_argument(
        "--rejected", action="store_true", help="also the rejected candidates, with their stage"
    )
    add_selection(parser, "all")
    add_json(parser)


def run_export(arguments: Namespace) -> None:
    with opened(arguments) as study:
        write_layer(arguments, study, study.layer(arguments.layer), arguments.rejected)


def write_layer(arguments: Namespace, study: Study, layer: Layer, rejected: bool = False) -> None:
    check_overwrite(arguments, export_paths(arguments.output))
    count = export_layer(
        study,
        layer,
        arguments.output,
        arguments.span,
        arguments.channels,
        measurements=arguments.measurements,
        rejected=rejected,
    )
    result = {"layer": layer.name, "marks": count, "file": str(arguments.output)}
    emit(arguments, result, [f"Wrote {count} marks to {arguments.output}."])
