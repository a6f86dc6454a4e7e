"""`rates` and `report`."""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from hfodesk.caveats import Caveat, note
from hfodesk.cli.cohort import run_cohort_rates, run_cohort_report
from hfodesk.cli.options import (
    add_json,
    add_layer,
    add_output,
    add_recording,
    check_overwrite,
    names,
    opened,
)
from hfodesk.cli.output import Progress, emit, lines_of
from hfodesk.cli.rates_json import measures_json, rates_json
from hfodesk.errors import HfoDeskError
from hfodesk.reporting.cohort.tables import measures_files
from hfodesk.reporting.figures import WIDTHS
from hfodesk.reporting.maps.items import FIGURES, rate_figures
from hfodesk.reporting.measures import measures_channel_table, measures_items, measures_table
from hfodesk.reporting.rates import rates_items, rates_table
from hfodesk.reporting.report import write_report
from hfodesk.reporting.saving import Source, save_item
from hfodesk.workflows.results.choice import choose
from hfodesk.workflows.results.counting import rates
from hfodesk.workflows.results.measure_summary import summarised
from hfodesk.workflows.results.measures import split_by_spike
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.study.positions import keep_electrodes, positions_of
from hfodesk.workflows.study.sites import read_sites
from hfodesk.workflows.study.study import Study


def rates_options(parser: ArgumentParser) -> None:
    add_layer(parser)
    parser.add_argument(
        "--regions",
        metavar="FILE",
        type=Path,
        help="a channels.tsv with region, soz or resected columns; the study keeps them",
    )
    add_output(parser, "also write the rates to a .tsv, .csv or .xlsx table", required=False)
    parser.add_argument("--figure", metavar="FILE", type=Path, help="also save a .png, .svg or .pdf figure")
    parser.add_argument(
        "--figure-kind", choices=FIGURES, help="default: brain with --electrodes, otherwise channels"
    )
    parser.add_argument("--figure-width", choices=WIDTHS, default="double", help="a journal's column")
    parser.add_argument(
        "--electrodes", metavar="FILE", type=Path, help="a BIDS electrodes.tsv; the study keeps a copy"
    )
    parser.add_argument(
        "--measures",
        action="store_true",
        help="also HFOs on and off spikes, ripples with fast ripples, the AUC for the onset zone and the "
        "share resected; with -o, in two more tables",
    )


def run_rates(arguments: Namespace) -> int:
    if arguments.recording.is_dir():
        return run_cohort_rates(arguments)
    more_files = measures_files(arguments.output) if arguments.measures and arguments.output else []
    check_overwrite(arguments, filter(None, (arguments.output, arguments.figure, *more_files)))
    with opened(arguments) as study:
        layer, unmatched = study.layer(arguments.layer), list[str]()
        if arguments.regions:
            study.set_sites(read_sites(study, arguments.regions, warnings=unmatched))
        found = rates(study, layer, arguments.span, arguments.channels)
        caveats = [*found.caveats, *(note("unmatched_names", text) for text in unmatched)]
        caveats += _save_figure(arguments, study, found)
        result, items = rates_json(found), rates_items(found)
        if arguments.measures:
            measures = summarised(split_by_spike(study, layer, found, Progress("measures")))
            result["measures"], items = measures_json(measures), items + measures_items(measures)
            caveats += measures.caveats
            for table, path in zip((measures_table, measures_channel_table), more_files, strict=False):
                save_item(table(measures), path, replace(Source.of(found), caveats=measures.caveats))
    if arguments.output:
        save_item(rates_table(found), arguments.output, Source.of(found))
    emit(arguments, result, lines_of(items), caveats)
    return 0


def _save_figure(arguments: Namespace, study: Study, found: Rates) -> list[Caveat]:
    """Gives what must be said of the positions, if a brain was asked for."""
    if arguments.electrodes:
        keep_electrodes(study, arguments.electrodes)
    elif not arguments.figure:
        return []
    figures, on_positions = rate_figures(found, positions_of(study))
    kind = arguments.figure_kind or ("brain" if arguments.electrodes else "channels")
    if arguments.figure:
        if arguments.figure_kind and kind not in figures:
            raise HfoDeskError(on_positions[0].text)
        save_item(
            figures.get(kind, figures["channels"]), arguments.figure, Source.of(found), arguments.figure_width
        )
    return on_positions if kind == "brain" or arguments.electrodes else []


def report_options(parser: ArgumentParser) -> None:
    add_recording(parser)
    add_output(parser, "an .html or .pdf file")
    parser.add_argument("--reviewers", metavar="A,B", type=names, help="default: the study's reviewers")
    parser.add_argument("--layer", metavar="NAME", help="for rates and stability (default: the best-founded)")
    parser.add_argument(
        "--runs",
        metavar="X,Y",
        type=names,
        help="the runs and validations to score and compare (default: all)",
    )
    parser.add_argument("--label", metavar="TEXT", default="", help="the report's title")
    parser.add_argument(
        "--electrodes", metavar="FILE", type=Path, help="a BIDS electrodes.tsv, for the brain"
    )
    add_json(parser)


def run_report(arguments: Namespace) -> int:
    check_overwrite(arguments, [arguments.output])
    if arguments.recording.is_dir():
        return run_cohort_report(arguments)
    with opened(arguments) as study:
        study.check_settings()
        layer = choose(study, study.layer, arguments.reviewers, arguments.runs, arguments.layer).main.name
        print(f'The report will give the rates of "{layer}".', file=sys.stderr)
        report = write_report(
            study, arguments.output, arguments.reviewers, layer,
            runs=arguments.runs, label=arguments.label, electrodes=arguments.electrodes,
            progress=Progress("report"),
        )  # fmt: skip
    result = {"file": str(arguments.output), "layer": report.layer, "reviewers": report.reviewers}
    caveats = [*report.caveats, *(note("font", text) for text in report.warnings)]
    emit(arguments, result, [f'Wrote {arguments.output}, with the rates of "{report.layer}".'], caveats)
    return 0
