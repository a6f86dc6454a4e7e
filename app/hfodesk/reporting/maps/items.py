"""The three figures of a layer's rates."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Span
from hfodesk.plurals import counted
from hfodesk.recording.labels import parse_label
from hfodesk.recording.source import listed
from hfodesk.reporting.items import Item, MappedChannel, Place, RateMap, Text
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.study.positions import Positions, find_electrodes, read_positions
from hfodesk.workflows.study.study import Study

FIGURES = ("channels", "schematic", "brain")
# The template's extent in millimetres, with room for contacts on the dura.
_LOWEST, _HIGHEST = (-85, -120, -80), (85, 90, 100)
_LEAST_SPREAD = 2


def rate_figures(study: Study, rates: Rates, electrodes: Path | None = None) -> list[Item]:
    """Rates by channel, the schematic, and the brain or why there is none; then any warning on positions."""
    names = study.ordered({*study.channels, *rates.channels})
    channels = [_channel(study, rates, name) for name in names]
    order = list(dict.fromkeys(own.electrode for own in channels))
    channels.sort(key=lambda own: (order.index(own.electrode), own.contacts))
    unit = f"{'Estimated ' * rates.is_estimate}{rates.main.label}s a minute"
    samples = [sample for own in rates.channels.values() if (sample := own.kinds[rates.main].sample)]
    notes = [f"Layer: {rates.name}."]
    if samples:
        judged, candidates = (sum(sample[at] for sample in samples) for at in (0, 1))
        notes.append(f"Estimated from {judged:,} judged of {counted(int(candidates), 'candidate')}.")
    bars = RateMap(f"{unit}, by channel", "channels", unit, channels, notes)
    schematic = replace(bars, title=f"{unit}, by electrode", layout="schematic")
    try:
        path = electrodes or find_electrodes(study)
        positions = read_positions(path) if path else None
    except HfoDeskError as error:
        if electrodes:
            raise
        return [bars, schematic, _no_brain(str(error))]
    if positions is None:
        return [bars, schematic, _no_brain("there is no electrodes.tsv beside the recording.", "hint")]
    return [bars, schematic, *_brain(study, bars, positions)]


def _no_brain(reason: str, role: str = "warning") -> Text:
    return Text(f"No brain is drawn: {reason}", role)


def _contacts(study: Study, name: str) -> list[str]:
    try:
        channel = study.recording.channel(name)
    except HfoDeskError:
        return [name]
    return list(channel.own_contacts)


def _channel(study: Study, rates: Rates, name: str) -> MappedChannel:
    parts = [re.fullmatch(r"(.*?\D)\s*(\d+)", parse_label(each).short) for each in _contacts(study, name)]
    electrode, numbers = "Other", tuple(int(part[2]) for part in parts if part)
    stems = {part[1].strip() for part in parts if part}
    # A pair that the file holds as one signal, such as HL1-2.
    if len(parts) == 1 and (pair := re.fullmatch(r"(\D+)(\d+)-\1?(\d+)", parse_label(name).short)):
        electrode, numbers = pair[1].strip(), (int(pair[2]), int(pair[3]))
    elif all(parts) and len(stems) == 1:
        electrode = stems.pop()
    else:
        numbers = ()
    start = int(rates.edges[0])
    soz = bool(study.site(name).soz)
    if name not in rates.channels:
        return MappedChannel(Place(name, Span(start, start)), electrode, numbers, soz)
    row, rate = list(rates.channels).index(name), rates.channels[name].kinds[rates.main]
    start = min((time for (at, _), time in rates.first_events.items() if at == row), default=start)
    place = Place(name, Span(start, start))
    return MappedChannel(place, electrode, numbers, soz, rate.per_minute, rate.interval)


def _brain(study: Study, bars: RateMap, positions: Positions) -> list[Item]:
    if positions.space and not positions.is_mni:
        return [_no_brain(f"the positions are in the space {positions.space}, which is not MNI.")]
    if (scale := positions.scale) is None:
        return [_no_brain(f"the positions are in {positions.units}, not in mm, cm or m.")]
    placed, missing = [], []
    for own in bars.channels:
        contacts = _contacts(study, own.name)
        if len(contacts) == 1 and len(own.contacts) == 2 and positions.of(own.name) is None:
            contacts = [f"{own.electrode}{number}" for number in own.contacts]
        points = [point for contact in contacts if (point := positions.of(contact))]
        if len(points) == len(contacts):
            placed.append(replace(own, position=tuple((np.mean(points, axis=0) * scale).tolist())))
        else:
            missing += [parse_label(contact).short for contact in contacts if not positions.of(contact)]
    missing = list(dict.fromkeys(missing))
    if not placed:
        return [_no_brain(f"no position matches {listed(missing)}.")]
    everything = np.array(list(positions.points.values())) * scale
    outside = ((everything < _LOWEST) | (everything > _HIGHEST)).any(axis=1)
    if outside.mean() > 0.1 or np.abs(everything).max() < _LEAST_SPREAD:
        return [_no_brain("the positions do not fit an MNI brain. Check their space and units.")]
    unstated = [
        *["The space is not stated, and is taken to be MNI."] * (not positions.space),
        *["The units are not stated, and are taken to be mm."] * (not positions.units),
    ]
    notes = [*bars.notes, *[f"Space: {positions.space}."] * bool(positions.space), *unstated]
    if missing:
        notes.append(f"Not drawn, for want of a position: {listed(missing)}.")
    brain = RateMap(f"{bars.unit}, in the brain", "brain", bars.unit, placed, notes)
    return [brain, *[Text(f"No position matches {', '.join(missing)}.", "warning")] * bool(missing)]
