"""The three figures of a layer's rates."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Span
from hfodesk.plurals import counted
from hfodesk.recording.labels import Label, parse_label, parse_labels
from hfodesk.recording.source import listed
from hfodesk.reporting.items import NOT_REVIEWED, Item, MappedChannel, Place, RateMap, Text
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.study.caveats import simulated_note, unvalidated_note
from hfodesk.workflows.study.positions import Positions, find_electrodes, read_positions
from hfodesk.workflows.study.study import Study

FIGURES = ("channels", "schematic", "brain")
# The template's extent in millimetres, with room for contacts on the dura.
_LOWEST, _HIGHEST = (-85, -120, -80), (85, 90, 100)
_LEAST_SPREAD = 2
_PAIR = re.compile(r"(\D+?) ?(\d+)(?:\s*[-–/: ]\s*\1? ?|_?\1)(\d+)")


def rate_figures(study: Study, rates: Rates, electrodes: Path | None = None) -> list[Item]:
    """Rates by channel, the schematic, and the brain or why there is none; then any warning on positions."""
    names = study.ordered({*study.channels, *rates.channels})
    labels = parse_labels(contact.name for contact in study.recording.contacts)
    channels = [_channel(study, rates, labels, name) for name in names]
    order = list(dict.fromkeys(own.electrode for own in channels))
    channels.sort(key=lambda own: (order.index(own.electrode), own.contacts))
    unit = f"{'Estimated ' * rates.is_estimate}{rates.main.label}s a minute"
    samples = [sample for own in rates.channels.values() if (sample := own.kinds[rates.main].sample)]
    # A figure goes into a paper or a talk without the words around it.
    standing = (simulated_note(rates.name), unvalidated_note(rates.name))
    notes = [f"Layer: {rates.name}.", *(note for note in rates.notes if note in standing)]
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


def _seat(study: Study, labels: dict[str, Label], name: str) -> tuple[str, tuple[int, ...]]:
    """A channel's electrode, and the numbers of its contacts; none where its name does not tell."""
    own = [labels.get(contact) or parse_label(contact) for contact in _contacts(study, name)]
    if any(label.bipolar for label in own):
        # A pair that the file holds as one signal, such as HL1-2 or a6 a1.
        pair = _PAIR.fullmatch(own[0].short) if len(own) == 1 else None
        return (pair[1].strip(), (int(pair[2]), int(pair[3]))) if pair else ("Other", ())
    parts = [part for label in own if (part := re.fullmatch(r"(.*?\D)\s*(\d+)", label.short))]
    stems = {part[1].strip() for part in parts}
    if len(parts) == len(own) and len(stems) == 1:
        return stems.pop(), tuple(int(part[2]) for part in parts)
    return "Other", ()


def _channel(study: Study, rates: Rates, labels: dict[str, Label], name: str) -> MappedChannel:
    electrode, numbers = _seat(study, labels, name)
    start = int(rates.edges[0])
    soz = bool(study.site(name).soz)
    if name not in rates.channels:
        is_excluded = not study.recording.recorded.clip(study.interval) - study.excluded([name])[name]
        absence = "excluded" if is_excluded else NOT_REVIEWED
        return MappedChannel(Place(name, Span(start, start)), electrode, numbers, soz, absence=absence)
    row, rate = list(rates.channels).index(name), rates.channels[name].kinds[rates.main]
    first = min((time for (at, _), time in rates.first_events.items() if at == row), default=None)
    place = Place(name, Span(start, start) if first is None else Span(first, first + 1))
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
