"""Where each channel sits on its electrode, and how it was recorded."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from hfodesk.recording.labels import Label, parse_label, parse_labels
from hfodesk.store import Site
from hfodesk.workflows.study.study import Study

_PAIR = re.compile(r"(\D+?) ?(\d+)(?:\s*[-–/: ]\s*\1? ?|_?\1)(\d+)")
_NO_ELECTRODE = "Other"


@dataclass(frozen=True)
class Seat:
    """What figures and methods need to know of a channel."""

    electrode: str
    # Its contacts' numbers along the electrode; none where the name does not tell.
    numbers: tuple[int, ...]
    contacts: tuple[str, ...]
    site: Site
    # referential, bipolar or average. A pair is bipolar whether the recorder or the study formed it.
    montage: str = "referential"
    sampling_rate: float = 0.0


def seats_of(study: Study, channels: Iterable[str]) -> dict[str, Seat]:
    contacts, seats = study.recording.contacts, {}
    labels, recorded_bipolar = (
        parse_labels(each.name for each in contacts),
        {c.name for c in contacts if c.bipolar},
    )
    for name in channels:
        channel = study.recording.channel(name)
        parsed = [labels.get(contact) or parse_label(contact) for contact in channel.own_contacts]
        montage = ("referential", "bipolar", "average")[min(len(channel.references), 2)]
        seats[name] = Seat(
            *_place(parsed),
            channel.own_contacts,
            study.site(name),
            "bipolar" if parsed[0].bipolar or channel.contact in recorded_bipolar else montage,
            channel.rate,
        )
    return seats


def _place(labels: list[Label]) -> tuple[str, tuple[int, ...]]:
    """A channel's electrode, and the numbers of its contacts."""
    # A pair that the file holds as one signal, such as HL1-2 or a6 a1.
    if len(labels) == 1 and labels[0].bipolar and (pair := _PAIR.fullmatch(labels[0].short)):
        return pair[1].strip(), (int(pair[2]), int(pair[3]))
    parts = [part for label in labels if (part := re.fullmatch(r"(.*?\D)\s*(\d+)", label.short))]
    stems = {part[1].strip() for part in parts}
    if len(parts) == len(labels) and len(stems) == 1 and not any(label.bipolar for label in labels):
        return stems.pop(), tuple(int(part[2]) for part in parts)
    return _NO_ELECTRODE, ()
