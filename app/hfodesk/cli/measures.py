"""`rates --measures`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from hfodesk.batch.rates_table import measures_files
from hfodesk.cli.output import Progress, warn
from hfodesk.marks import Layer
from hfodesk.reporting.items import Item
from hfodesk.reporting.measures import measures_channel_table, measures_items, measures_table
from hfodesk.reporting.saving import Source, save_item
from hfodesk.workflows.results.measure_summary import Measures, Summary
from hfodesk.workflows.results.measures import measures_of
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.study.study import Study


def add_measures(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--measures",
        action="store_true",
        help="also HFOs on and off spikes, ripples with fast ripples, the AUC for the onset zone and the "
        "share resected; with -o, in two more tables",
    )


def measures_targets(arguments: Namespace) -> list[Path]:
    return measures_files(arguments.output) if arguments.measures and arguments.output else []


def run_measures(
    arguments: Namespace, study: Study, layer: Layer, rates: Rates
) -> tuple[dict[str, object], list[Item]]:
    """What the flag adds to the JSON and to the text. It writes the tables too."""
    if not arguments.measures:
        return {}, []
    found = measures_of(study, layer, rates, progress=Progress("measures"))
    warn(found.own_notes)
    if files := measures_targets(arguments):
        for table, path in zip((measures_table(found), measures_channel_table(found)), files, strict=True):
            save_item(table, path, Source.of(study, [found.name], found.notes))
    return {"measures": measures_json(found)}, measures_items(found)


def measures_json(found: Measures) -> dict[str, object]:
    return {
        "estimate": found.is_estimate,
        "types": {kind.value: _summary_json(own) for kind, own in found.summaries.items()},
        "onset_zone": dict(zip(("inside", "outside"), found.zone_sides, strict=True)),
        "resection": dict(zip(("resected", "not_resected"), found.resection_sides, strict=True)),
        "channels": {
            name: {
                **{
                    kind.value: own.rates[kind].per_minute if kind in own.rates else None
                    for kind in found.summaries
                },
                "soz": own.site.soz,
                "resected": own.site.resected,
            }
            for name, own in found.channels.items()
        },
        "warnings": found.notes,
    }


def _summary_json(own: Summary) -> dict[str, object]:
    return {
        "count": own.count,
        "mean_rate": own.mean,
        "auc": own.auc and own.auc.value,
        "auc_interval": own.auc and own.auc[1:],
        "resected_share": own.resected and own.resected.value,
        "resected_range": own.resected and own.resected.bounds,
    }
