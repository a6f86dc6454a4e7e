"""The options of `rates` that save a figure."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from hfodesk.cli.output import warn
from hfodesk.errors import HfoDeskError
from hfodesk.reporting.figures import WIDTHS
from hfodesk.reporting.items import RateMap, Text, caveats_in
from hfodesk.reporting.maps.items import FIGURES, rate_figures
from hfodesk.reporting.saving import Source, save_item
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.study.positions import keep_electrodes
from hfodesk.workflows.study.study import Study


def add_figure(parser: ArgumentParser) -> None:
    parser.add_argument("--figure", metavar="FILE", type=Path, help="also save a .png, .svg or .pdf figure")
    parser.add_argument(
        "--figure-kind", choices=FIGURES, help="default: brain with --electrodes, otherwise channels"
    )
    parser.add_argument("--figure-width", choices=WIDTHS, default="double", help="a journal's column")
    parser.add_argument(
        "--electrodes", metavar="FILE", type=Path, help="a BIDS electrodes.tsv; the study keeps a copy"
    )


def save_figure(arguments: Namespace, study: Study, found: Rates) -> None:
    if arguments.electrodes:
        keep_electrodes(study, arguments.electrodes)
    elif not arguments.figure:
        return
    items = rate_figures(study, found)
    kind = arguments.figure_kind or ("brain" if arguments.electrodes else "channels")
    item = items[FIGURES.index(kind)]
    if isinstance(item, Text) and arguments.figure and arguments.figure_kind:
        raise HfoDeskError(item.text)
    if kind == "brain" or arguments.electrodes:
        warn(caveats_in(items))
    if arguments.figure:
        item = item if isinstance(item, RateMap) else items[0]
        assert isinstance(item, RateMap)
        save_item(item, arguments.figure, Source.of(study, [found.name], found.notes), arguments.figure_width)


def refuse_for_cohort(arguments: Namespace) -> None:
    if arguments.figure or arguments.electrodes:
        raise HfoDeskError("--figure and --electrodes are for one recording, not for a folder.")
