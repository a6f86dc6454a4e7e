"""Which channels a montage shows, worked out from the contacts' names."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from hfodesk.errors import HfoDeskError
from hfodesk.recording.channels import ChannelNames
from hfodesk.recording.labels import Label, parse_labels, scalp_rows
from hfodesk.recording.recording import Recording
from hfodesk.recording.source import listed

MONTAGES = ("auto", "bipolar", "referential", "average")
_UNNAMED = "#"  # The electrode of contacts that have only a number.
_Group = tuple[str | None, list[tuple[int, str]]]


def montage_channels(
    recording: Recording, montage: str, grids: Mapping[str, int] | None = None
) -> tuple[str, ...]:
    """`grids` gives the number of contacts in a row, for electrodes as `electrodes` names them."""
    if montage not in MONTAGES:
        raise HfoDeskError(f"There is no montage '{montage}'. Choose one of {', '.join(MONTAGES)}.")
    names = ChannelNames(recording.contacts)
    row_ends = _row_ends(recording, grids or {})
    usable = [contact for contact in recording.contacts if not contact.bad]
    brain = [contact for contact in usable if contact.brain]
    parsed = contact_labels(recording)
    labels = {contact.name: parsed[contact.name] for contact in brain}
    if montage == "referential":
        channels = list(labels)
    elif montage == "average":
        at_rate = Counter(contact.rate for contact in brain)
        channels = [
            c.name if labels[c.name].bipolar or at_rate[c.rate] == 1 else names.average_name(c.name)
            for c in brain
        ]
    else:
        channels = _paired(_groups(recording), labels, names, row_ends, keep_single=montage == "auto")
    if not channels and montage == "bipolar":
        raise HfoDeskError(
            f"No contacts of {recording.path.name} are neighbours by name, so it has no bipolar montage. "
            "Choose the automatic or the referential montage."
        )
    # Where nothing is named like a brain contact, the user is better served by every signal than by none.
    return tuple(dict.fromkeys(channels or [contact.name for contact in usable or recording.contacts]))


def electrodes(recording: Recording) -> dict[str, tuple[str, ...]]:
    """Each electrode's contacts by number, bad ones too. Scalp contacts and bipolar signals are of none."""
    found: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for electrode, numbered in _groups(recording):
        if electrode is not None:
            found[electrode] += numbered
    return {electrode: tuple(name for _, name in sorted(held)) for electrode, held in found.items()}


def contact_labels(recording: Recording) -> dict[str, Label]:
    """What the contacts' names say, and the header where it calls one bipolar."""
    labels = parse_labels(contact.name for contact in recording.contacts)
    return labels | {
        c.name: Label(labels[c.name].short, "", bipolar=True) for c in recording.contacts if c.bipolar
    }


def _groups(recording: Recording) -> list[_Group]:
    """Brain contacts that could be neighbours: electrodes in the file's order, and contacts by number."""
    parsed = contact_labels(recording)
    brain = {contact: parsed[contact.name] for contact in recording.contacts if contact.brain}
    numbers: dict[str, set[int]] = defaultdict(set)
    for label in brain.values():
        if label.number is not None:
            numbers[label.electrode].add(label.number)
    scalp = scalp_rows(numbers, {label.short for label in brain.values()})
    groups: dict[object, _Group] = {}
    for contact, label in brain.items():
        alone = label.number is None or label.electrode in scalp
        key = contact.name if alone else (label.electrode, label.reference, contact.rate)
        electrode = None if alone else label.electrode or _UNNAMED
        groups.setdefault(key, (electrode, []))[1].append((label.number or 0, contact.name))
    return [(electrode, sorted(numbered)) for electrode, numbered in groups.values()]


def _row_ends(recording: Recording, grids: Mapping[str, int]) -> set[str]:
    known = electrodes(recording) if grids else {}
    ends = set()
    for electrode, width in grids.items():
        if electrode not in known:
            raise HfoDeskError(
                f"{recording.path.name} has no electrode '{electrode}'. "
                f"Its electrodes are: {listed(list(known), 20) or 'none'}."
            )
        if width < 1:
            raise HfoDeskError(f"A grid cannot be {width} wide. Give the contacts in a row of {electrode}.")
        parsed = contact_labels(recording)
        numbers = {name: parsed[name].number or 0 for name in known[electrode]}
        first = min(1, *numbers.values())
        ends |= {name for name, number in numbers.items() if (number - first + 1) % width == 0}
    return ends


def _paired(
    groups: Sequence[_Group],
    usable: Mapping[str, Label],
    names: ChannelNames,
    row_ends: set[str],
    keep_single: bool,
) -> list[str]:
    channels = []
    for _, numbered in groups:
        uses = Counter(number for number, _ in numbered)
        # Of two contacts with one number, nobody can tell which is the neighbour.
        sure = {number: name for number, name in numbered if uses[number] == 1 and name in usable}
        leading = {number for number, name in sure.items() if number + 1 in sure and name not in row_ends}
        # A contact whose neighbour is bad would stand alone among pairs, with the reference's noise on it.
        bad = {number for number, name in numbered if name not in usable}
        for number, name in numbered:
            lone = keep_single and bad.isdisjoint((number - 1, number + 1))
            if number in leading:
                channels.append(names.pair_name(name, sure[number + 1]))
            elif name in usable and number - 1 not in leading and (lone or usable[name].bipolar):
                channels.append(name)
    return channels
