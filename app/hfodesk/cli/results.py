"""`rates` and `report`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from hfodesk.analysis.concordance import COMPARED_KINDS
from hfodesk.analysis.rates import Rate
from hfodesk.cli.cohort_rates import run_cohort_rates
from hfodesk.cli.cohort_report import run_cohort_report
from hfodesk.cli.figures import add_figure, refuse_for_cohort, save_figure
from hfodesk.cli.measures import add_measures, measures_targets, run_measures
from hfodesk.cli.options import (
    add_json,
    add_layer,
    add_output,
    add_recording,
    check_overwrite,
    names,
    opened,
)
from hfodesk.cli.output import emit, lines_of, warn
from hfodesk.marks import Kind
from hfodesk.reporting.rates import rates_items, rates_table
from hfodesk.reporting.report import write_report
from hfodesk.reporting.saving import Source, save_item
from hfodesk.workflows.results.rates import ChannelRates, rates
from hfodesk.workflows.results.zones import Zone
from hfodesk.workflows.study.sites import read_sites


def rates_options(parser: ArgumentParser) -> None:
    add_layer(parser)
    parser.add_argument(
        "--regions",
        metavar="FILE",
        type=Path,
        help="a channels.tsv with region, soz or resected columns; the study keeps them",
    )
    add_output(parser, "also write the rates to a .tsv, .csv or .xlsx table", required=False)
    add_figure(parser)
    add_measures(parser)


def run_rates(arguments: Namespace) -> int:
    if arguments.recording.is_dir():
        refuse_for_cohort(arguments)
        return run_cohort_rates(arguments, _channel_json)
    check_overwrite(arguments, [path for path in (arguments.output, arguments.figure) if path])
    check_overwrite(arguments, measures_targets(arguments))
    with opened(arguments) as study:
        layer = study.layer(arguments.layer)
        unmatched: list[str] = []
        if arguments.regions:
            study.set_sites(read_sites(study, arguments.regions, warnings=unmatched))
        found = rates(study, layer, arguments.span, arguments.channels)
        found = replace(found, notes=(*found.notes, *unmatched))
        save_figure(arguments, study, found)
        more, more_items = run_measures(arguments, study, layer, found)
    warn(found.notes)
    if arguments.output:
        save_item(rates_table(found), arguments.output, Source.of(study, [found.name], found.notes))
    zones = found.zones
    result: dict[str, object] = {
        "channels": {name: _channel_json(own) for name, own in found.channels.items()},
        "onset_zone": zones
        and {"inside": _zone_json(zones.inside), "outside": _zone_json(zones.outside), "p": zones.p},
        "warnings": found.notes,
    }
    emit(arguments, result | more, lines_of([*rates_items(found), *more_items]))
    return 0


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
        report = write_report(
            study, arguments.output, arguments.reviewers, arguments.layer,
            runs=arguments.runs, label=arguments.label, electrodes=arguments.electrodes,
        )  # fmt: skip
    warn(report.warnings)
    result = {"file": str(arguments.output), "layer": report.layer, "reviewers": report.reviewers}
    emit(arguments, result, [f'Wrote {arguments.output}, with the rates of "{report.layer}".'])
    return 0


def _rate_json(rate: Rate) -> dict[str, object]:
    return {
        "rate": rate.per_minute,
        "interval": rate.interval,
        "count": rate.count,
        "minutes": rate.minutes,
        "sample": rate.sample and rate.sample._asdict(),
    }


def _zone_json(zone: Zone) -> dict[str, object]:
    return {
        "rate": zone.mean,
        "interval": zone.interval,
        "channels": len(zone.rates),
        "count": sum(rate.count for rate in zone.rates),
        "minutes": sum(rate.minutes for rate in zone.rates),
    }


def _channel_json(own: ChannelRates) -> dict[str, object]:
    return {
        **{kind.value: own.kinds[kind].per_minute if kind in own.kinds else None for kind in COMPARED_KINDS},
        "phi": own.phi,
        "rank": own.rank,
        "region": own.site.region or None,
        "soz": own.site.soz,
        "unsure": own.unsure,
        "assumed": own.assumed,
        "branch": own.branch,
        "sample": (sample := own.kinds.get(Kind.HFO, Rate()).sample) and sample._asdict(),
        "details": {kind.value: _rate_json(rate) for kind, rate in own.kinds.items()},
    }
