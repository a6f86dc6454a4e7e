"""What papers report, for each patient of a cohort."""

from collections import defaultdict
from collections.abc import Sequence

from hfodesk.analysis.rates import Rate, Sample
from hfodesk.batch.rates import CohortRates
from hfodesk.recording.source import listed
from hfodesk.reporting.items import ResultTable, Value
from hfodesk.reporting.measures import CHANNEL_HEADERS, SUMMARY_HEADERS, channel_rows, summary_rows
from hfodesk.reporting.saving import Source
from hfodesk.store import Site
from hfodesk.workflows.results.measure_summary import ChannelMeasures, Measures, Subtype, summarised


def by_patient(result: CohortRates) -> dict[str, Measures]:
    """Of `cohort_rates(..., with_measures=True)`. A patient's recordings are pooled, channel by channel."""
    held: dict[str, dict[str, Measures]] = defaultdict(dict)
    for rated in result.rated:
        if rated.measures:
            held[rated.member.patient][rated.member.name] = rated.measures
    return {patient: _pooled(own) for patient, own in held.items()}


def patient_tables(result: CohortRates) -> list[ResultTable]:
    """The summaries, then the long table by channel."""
    summaries: list[list[Value]] = []
    channels: list[list[Value]] = []
    for patient, found in by_patient(result).items():
        count = sum(each.member.patient == patient for each in result.rated if each.measures)
        caveats = Source("", (), found.notes).caveat_text
        summaries += [[patient, count, *row, caveats] for row in summary_rows(found)]
        channels += [[patient, *row] for row in channel_rows(found)]
    headers = ("Patient", "Recordings", *SUMMARY_HEADERS, "Caveats")
    return [
        ResultTable(f"{result.layer}: measures by patient", headers, summaries),
        ResultTable(f"{result.layer}: measures by channel", ("Patient", *CHANNEL_HEADERS), channels),
    ]


def _pooled(recordings: dict[str, Measures]) -> Measures:
    first, *more = recordings.values()
    if not more:
        return first
    held: dict[str, list[ChannelMeasures]] = defaultdict(list)
    for found in recordings.values():
        for name, own in found.channels.items():
            held[name].append(own)
    channels, disputed = {}, []
    for name, parts in held.items():
        zone = {part.site.soz for part in parts} - {None}
        cut = {part.site.resected for part in parts} - {None}
        disputed += [name] * (len(zone) > 1 or len(cut) > 1)
        kinds = [kind for kind in Subtype if all(kind in part.rates for part in parts)]
        channels[name] = ChannelMeasures(
            {kind: _sum([part.rates[kind] for part in parts]) for kind in kinds},
            Site("", *(flags.pop() if len(flags) == 1 else None for flags in (zone, cut))),
        )
    notes = [f"{len(recordings)} recordings are pooled by the names of their channels."]
    if disputed:
        notes.append(f"The recordings disagree on a flag of {listed(disputed)}, so it counts as not known.")
    before = [f"{name}: {note}" for name, own in recordings.items() for note in own.counting_notes]
    return summarised(first.name, channels, notes, before)


def _sum(rates: Sequence[Rate]) -> Rate:
    if len(rates) == 1:
        return rates[0]
    count, minutes = sum(rate.count for rate in rates), sum(rate.minutes for rate in rates)
    if not any(rate.sample for rate in rates):
        return Rate(count, minutes)
    parts = [
        (rate.sample or Sample(0, 0, rate.per_minute, rate.per_minute), rate.minutes / minutes)
        for rate in rates
    ]
    sample = Sample(
        sum(own.judged for own, _ in parts),
        sum(own.candidates for own, _ in parts),
        sum(own.low * weight for own, weight in parts),
        sum(own.high * weight for own, weight in parts),
    )
    return Rate(count, minutes, None, sample)
