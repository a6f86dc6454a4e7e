"""The three figures of a layer's rates."""

from dataclasses import replace

import numpy as np

from hfodesk.caveats import Caveat, Level, badges, note, withheld
from hfodesk.marks import Span
from hfodesk.recording.labels import parse_label
from hfodesk.recording.source import listed
from hfodesk.reporting.items import MappedChannel, Place, RateMap
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.study.positions import Positions

FIGURES = ("channels", "schematic", "brain")
# The template's extent in millimetres, with room for contacts on the dura.
_LOWEST, _HIGHEST = (-85, -120, -80), (85, 90, 100)
_LEAST_SPREAD = 2


def rate_figures(rates: Rates, positions: Positions | Caveat) -> tuple[dict[str, RateMap], list[Caveat]]:
    """The figures that can be drawn, by their names in FIGURES, and what must be said of the positions.

    In place of positions there may be the reason why there are none.
    """
    order = list(dict.fromkeys(seat.electrode for seat in rates.seats.values()))
    channels = [_channel(rates, name) for name in rates.seats]
    channels.sort(key=lambda channel: (order.index(channel.electrode), channel.contacts))
    # Of two badges the words are not enough: what an estimate rests on, and which channels are meant.
    told = (
        each
        for each in rates.caveats
        if each.level is Level.BADGE and (each.channels or each.code == "estimate")
    )
    unit, notes = f"{rates.main.label} a minute", [each.text for each in told]
    if not rates.is_estimate:
        notes.insert(0, f'These are the rates of "{rates.name}".')
    bars = RateMap(f"{unit}, by channel", "channels", unit, channels, notes, badges=badges(rates.caveats))
    figures = {
        "channels": bars,
        "schematic": replace(bars, title=f"{unit}, by electrode", layout="schematic"),
    }
    brain, caveats = (None, [positions]) if isinstance(positions, Caveat) else _brain(rates, bars, positions)
    return figures | ({"brain": brain} if brain else {}), caveats


def _channel(rates: Rates, name: str) -> MappedChannel:
    seat, extent = rates.seats[name], Span(rates.intervals[0].start, rates.intervals[-1].stop)
    rate = rates.comparable.get(name)
    first = rate.first_event(extent) if rate else None
    place = Place(name, Span(extent.start, extent.start) if first is None else Span(first, first + 1))
    mapped = MappedChannel(place, seat.electrode, seat.numbers, bool(seat.site.soz))
    if rate is None:
        return replace(mapped, absence=rates.absent.get(name, rates.why_not_compared))
    # Under a minute, an interval would dwarf every rate.
    return replace(mapped, rate=rate.per_minute, interval=rate.interval if rate.minutes >= 1 else None)


def _brain(rates: Rates, bars: RateMap, positions: Positions) -> tuple[RateMap | None, list[Caveat]]:
    def refusal(reason: str) -> tuple[None, list[Caveat]]:
        return None, [withheld("no_brain", f"No brain is drawn: {reason}")]

    if positions.space and not positions.is_mni:
        return refusal(f"the positions are in the space {positions.space}, which is not MNI.")
    if (scale := positions.scale) is None:
        return refusal(f"the positions are in {positions.units}, not in mm, cm or m.")
    placed, missing = [], []
    for channel in bars.channels:
        contacts = rates.seats[channel.name].contacts
        if len(contacts) == 1 and len(channel.contacts) == 2 and positions.of(channel.name) is None:
            contacts = tuple(f"{channel.electrode}{number}" for number in channel.contacts)
        points = [point for contact in contacts if (point := positions.of(contact))]
        if len(points) == len(contacts):
            placed.append(replace(channel, position=tuple((np.mean(points, axis=0) * scale).tolist())))
        else:
            missing += [parse_label(contact).short for contact in contacts if not positions.of(contact)]
    missing = list(dict.fromkeys(missing))
    if not placed:
        return refusal(f"no position matches {listed(missing)}.")
    everything = np.array(list(positions.points.values())) * scale
    outside = ((everything < _LOWEST) | (everything > _HIGHEST)).any(axis=1)
    if outside.mean() > 0.1 or np.abs(everything).max() < _LEAST_SPREAD:
        return refusal("the positions do not fit an MNI brain. Check their space and units.")
    notes, caveats = list(bars.notes), []
    notes.append(
        f"Space: {positions.space}."
        if positions.space
        else "The space is not stated, and is taken to be MNI."
    )
    if not positions.units:
        notes.append("The units are not stated, and are taken to be mm.")
    if missing:
        notes.append(f"Not drawn, for want of a position: {listed(missing)}.")
        caveats.append(note("no_position", f"No position matches {', '.join(missing)}."))
    return replace(
        bars, title=f"{bars.unit}, in the brain", layout="brain", channels=placed, notes=notes
    ), caveats
