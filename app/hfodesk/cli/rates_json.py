"""Rates and measures as JSON."""

from hfodesk.analysis.concordance import COMPARED_KINDS
from hfodesk.analysis.rates import Rate
from hfodesk.cli.output import caveats_json
from hfodesk.marks import Kind
from hfodesk.workflows.results.measure_summary import Measures, Summary
from hfodesk.workflows.results.rates import ChannelRates, Rates
from hfodesk.workflows.results.zones import Zone


def rates_json(found: Rates) -> dict[str, object]:
    zones = found.zones
    return {
        "channels": channels_json(found),
        "onset_zone": zones
        and {"inside": _zone(zones.inside), "outside": _zone(zones.outside), "p": zones.p},
    }


def channels_json(found: Rates) -> dict[str, object]:
    return {name: _channel(channel) for name, channel in found.channels.items()}


def measures_json(found: Measures) -> dict[str, object]:
    return {
        "estimate": found.is_estimate,
        "types": {events.value: _summary(summary) for events, summary in found.summaries.items()},
        "onset_zone": dict(zip(("inside", "outside"), found.zone_sides, strict=True)),
        "resection": dict(zip(("resected", "not_resected"), found.resection_sides, strict=True)),
        "channels": {
            name: {
                **{
                    events.value: channel.rates[events].per_minute if events in channel.rates else None
                    for events in found.summaries
                },
                "soz": channel.site.soz,
                "resected": channel.site.resected,
            }
            for name, channel in found.channels.items()
        },
        **caveats_json(found.caveats),
    }


def _channel(channel: ChannelRates) -> dict[str, object]:
    kinds = channel.kinds
    return {
        **{kind.value: kinds[kind].per_minute if kind in kinds else None for kind in COMPARED_KINDS},
        "phi": channel.phi,
        "rank": channel.rank,
        "region": channel.site.region or None,
        "soz": channel.site.soz,
        "unsure": channel.unsure,
        "assumed": channel.assumed,
        "branch": channel.branch,
        "sample": (sample := kinds.get(Kind.HFO, Rate()).sample) and sample._asdict(),
        "details": {kind.value: _rate(rate) for kind, rate in kinds.items()},
    }


def _rate(rate: Rate) -> dict[str, object]:
    return {
        "rate": rate.per_minute,
        "interval": rate.interval,
        "count": rate.count,
        "minutes": rate.minutes,
        "sample": rate.sample and rate.sample._asdict(),
    }


def _zone(zone: Zone) -> dict[str, object]:
    return {
        "rate": zone.mean,
        "interval": zone.interval,
        "median": zone.median,
        "range": zone.range,
        "channels": len(zone.rates),
        "count": sum(rate.count for rate in zone.rates),
        "minutes": sum(rate.minutes for rate in zone.rates),
    }


def _summary(summary: Summary) -> dict[str, object]:
    return {
        "count": summary.count,
        "mean_rate": summary.mean,
        "auc": summary.auc and summary.auc.value,
        "auc_interval": summary.auc and summary.auc[1:],
        "resected_share": summary.resected and summary.resected.value,
        "resected_range": summary.resected and summary.resected.bounds,
    }
