"""Kappas as JSON, for `agreement` and `verdicts`."""

from dataclasses import asdict

from hfodesk.analysis.concordance import COMPARED_KINDS, ChannelKappas, PairKappas
from hfodesk.analysis.kappa_interval import Estimate
from hfodesk.analysis.verdicts import VerdictKappa
from hfodesk.cli.output import caveats_json
from hfodesk.marks import Kind
from hfodesk.workflows.concordance.check import Concordance, GroupConcordance
from hfodesk.workflows.validation.concordance import VerdictConcordance


def group_json(group: GroupConcordance) -> dict[str, object]:
    pairs = [_pair(pair) for pair in group.pairs]
    if len(pairs) == 1:
        return pairs[0]
    # Verdicts are compared over the whole run, whatever span the other pairs have.
    span = next((pair for pair in group.pairs if not pair.verdicts), group.pairs[0]).span
    channels = {name: _fleiss(each) for name, each in group.fleiss.items()}
    return {"channels": channels, "discuss": group.discuss, "pairs": pairs, "span": span.seconds}


def verdicts_json(result: VerdictConcordance) -> dict[str, object]:
    return {
        **_verdicts(result.before),
        "after_discussion": result.after and result.after.estimate.kappa,
        "after_discussion_details": result.after and _verdicts(result.after),
        **caveats_json(result.caveats),
    }


def _pair(pair: Concordance) -> dict[str, object]:
    return {
        **_version(pair.blind),
        "standing": pair.standing,
        "after_discussion": pair.after_discussion and _version(pair.after_discussion),
        "verdicts": pair.verdicts and verdicts_json(pair.verdicts),
        "span": pair.span.seconds,
    }


def _version(result: PairKappas) -> dict[str, object]:
    return {
        "layers": result.names,
        "channels": {name: _channel(channel) for name, channel in result.channels.items()},
        "discuss": result.discuss,
        "rkd": result.ranking_distance,
    }


def _channel(channel: ChannelKappas) -> dict[str, object]:
    estimates = {kind.value: estimate for kind, estimate in channel.estimates.items()}
    estimates |= {"events": channel.event_estimate} if channel.event_estimate else {}
    return {
        **{kind.value: channel.kappa(kind) for kind in COMPARED_KINDS},
        "event_kappa": channel.event_kappa,
        "counts": {key: asdict(estimate.counts) for key, estimate in estimates.items()},
        "certainty": {key: _certainty(estimate) for key, estimate in estimates.items()},
    }


def _fleiss(each: dict[Kind, Estimate]) -> dict[str, object]:
    return {
        **{kind.value: each[kind].kappa if kind in each else None for kind in COMPARED_KINDS},
        "event_kappa": None,
        "certainty": {kind.value: _certainty(estimate) for kind, estimate in each.items()},
    }


def _verdicts(version: VerdictKappa) -> dict[str, object]:
    estimate = version.estimate
    return {
        "kappa": estimate.kappa,
        "counts": asdict(estimate.counts),
        **_certainty(estimate),
        "unsure": version.unsure,
    }


def _certainty(estimate: Estimate) -> dict[str, object]:
    return {"interval": estimate.interval, "events": estimate.events, "few_events": estimate.few_events}
