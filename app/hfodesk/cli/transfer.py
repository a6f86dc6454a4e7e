"""`import` and `export`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import asdict, fields
from pathlib import Path

from hfodesk.caveats import Caveat, note
from hfodesk.cli.cures import with_flags
from hfodesk.cli.options import add_json, add_output, add_recording, add_selection, check_overwrite, opened
from hfodesk.cli.output import Progress, emit, table
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer
from hfodesk.plurals import counted
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.transfer.marks import (
    EXPORT_FORMATS,
    KIND_CHOICES,
    TIME_UNITS,
    ImportOptions,
    check_export,
    export_layer,
    export_paths,
    import_marks,
    imported_text,
    preview_import,
)

MARKS_FILE = f"the file of marks to write, in the format of its extension: {', '.join(EXPORT_FORMATS)}"
_SHOWN_ROWS = 10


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
    parser.add_argument("--layer", metavar="NAME", help="the new layer's name; needed unless --preview")
    parser.add_argument("--replace", action="store_true", help="replace a layer of that name")
    add_selection(parser, "what the file's sidecar says was reviewed, else the whole recording")
    parser.add_argument("--preview", action="store_true", help="show how the file is read; store nothing")
    add_json(parser)
    add = parser.add_argument_group("reading the file", "What is left out is guessed.").add_argument
    for role in ("onset", "duration", "end", "channel", "kind"):
        add(f"--{role}", metavar="HEADING", help=f'the {role} column ("" for none)')
    add("--unit", choices=TIME_UNITS, help="of the times")
    add("--first-sample", type=int, choices=(0, 1), help="the number of the recording's first sample")
    add("--offset", metavar="SECONDS", type=float, help="add this to every time")
    add("--decimal", metavar="SIGN", choices=(".", ","), help="the decimal sign: . or ,")
    add("--default-channel", metavar="NAME", help="for rows without a channel")
    add("--default-duration", metavar="SECONDS", type=float, help="for rows without a duration")
    add(
        "--map",
        dest="kinds",
        metavar="LABEL=KIND",
        type=_mapping,
        action="append",
        default=[],
        help=f"a label's kind: {', '.join(KIND_CHOICES)}; =KIND for rows without a label; may be repeated",
    )
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--sheet", metavar="NAME", help="of a workbook")
    add("--skip-bad-rows", action="store_true", help="import the rest, and list these as warnings")
    add("--detected", action="store_true", default=None, help="a detector made these marks")
    add("--visual", dest="detected", action="store_false", default=None, help="a reviewer made them by eye")


def _mapping(text: str) -> tuple[str, str]:
    label, sign, kind = text.rpartition("=")
    if not sign:
        raise ArgumentTypeError(f"'{text}' is not LABEL=KIND, such as FR=fast_ripple")
    return label.strip(), kind.strip().lower()


def _show_preview(arguments: Namespace, study: Study, options: ImportOptions) -> None:
    preview = preview_import(study, arguments.file, options)
    chosen = asdict(preview.options)
    shown = ("format", "headers", "rows", "labels", "problems", "has_sidecar")
    result = {name: getattr(preview, name) for name in shown} | {
        "options": chosen,
        "marks": len(preview.marks),
    }
    lines = [
        f"{preview.format}: {counted(len(preview.marks), 'mark')}",
        *table(preview.headers, preview.rows[:_SHOWN_ROWS]),
        "Read with: " + ", ".join(f"{name} {value!r}" for name, value in chosen.items() if value),
        *(f'Label "{label}": {kind or "unknown"}' for label, kind in preview.labels.items()),
        *(f"Problem: {with_flags(problem)}" for problem in preview.problems),
    ]
    emit(arguments, result, lines, _import_caveats(study, preview.warnings))


def _import_caveats(study: Study, warnings: list[str]) -> list[Caveat]:
    return [*(note("import", text) for text in warnings), *study.opening_caveats]


def run_import(arguments: Namespace) -> None:
    if arguments.layer is None and not arguments.preview:
        raise HfoDeskError("Name the new layer with --layer NAME, or look first with --preview.")
    given = {each.name: getattr(arguments, each.name) for each in fields(ImportOptions)}
    options = ImportOptions(**{**given, "kinds": dict(arguments.kinds)})
    with opened(arguments) as study:
        if arguments.preview:
            _show_preview(arguments, study, options)
            return
        layer, warnings = import_marks(
            study,
            arguments.file,
            arguments.layer,
            arguments.span,
            arguments.channels,
            arguments.replace,
            options,
        )
        result = {"layer": layer.name, "marks": len(layer.marks)}
        emit(arguments, result, map(with_flags, imported_text(layer)), _import_caveats(study, warnings))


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
    check_export(study, arguments.output)
    check_overwrite(arguments, export_paths(arguments.output))
    count = export_layer(
        study,
        layer,
        arguments.output,
        arguments.span,
        arguments.channels,
        measurements=arguments.measurements,
        rejected=rejected,
        progress=Progress("export"),
    )
    result = {"layer": layer.name, "marks": count, "file": str(arguments.output)}
    lines = [f"Wrote {counted(count, 'mark')} to {arguments.output}."]
    emit(arguments, result, lines, study.adopted(layer).caveats)
