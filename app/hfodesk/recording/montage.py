"""Which channels a montage shows, worked out from the contacts' names."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from hfodesk.errors import HfoDeskError
from hfodesk.recording.channels import ChannelNames
from hfodesk.recording.contacts import Contact
from hfodesk.recording.labels import Label, parse_label, scalp_rows
from hfodesk.recording.recording import Recording

MONTAGES = ("auto", "bipolar", "referential", "average")


def montage_channels(recording: Recording, montage: str) -> tuple[str, ...]:
    if montage not in MONTAGES:
        raise HfoDeskError(f"There is no montage '{montage}'. Choose one of {', '.join(MONTAGES)}.")
    names = ChannelNames(recording.contacts)
    brain = [contact for contact in recording.contacts if contact.brain]
    labels = {contact.name: parse_label(contact.name) for contact in brain}
    if montage == "referential":
        channels = list(labels)
    elif montage == "average":
        at_rate = Counter(contact.rate for contact in brain)
        channels = [
            c.name if labels[c.name].bipolar or at_rate[c.rate] == 1 else names.average_name(c.name)
            for c in brain
        ]
    else:
        channels = _paired(brain, labels, names, keep_single=montage == "auto")
    if not channels and montage == "bipolar":
        raise HfoDeskError(
            f"No contacts of {recording.path.name} are neighbours by name, so it has no bipolar montage. "
            "Choose the automatic or the referential montage."
        )
    # Where nothing is named like a brain contact, the user is better served by every signal than by none.
    return tuple(dict.fromkeys(channels or [contact.name for contact in recording.contacts]))


def _paired(
    brain: Sequence[Contact], labels: Mapping[str, Label], names: ChannelNames, keep_single: bool
) -> list[str]:
    """Electrodes in the file's order, and the contacts of each by number."""
    electrodes: dict[object, list[Contact]] = defaultdict(list)
    numbers: dict[str, set[int]] = defaultdict(set)
    for label in labels.values():
        if label.number is not None:
            numbers[label.electrode].add(label.number)
    scalp = scalp_rows(numbers, {label.short for label in labels.values()})
    for contact in brain:
        label = labels[contact.name]
        alone = label.number is None or label.electrode in scalp
        electrodes[contact.name if alone else (label.electrode, label.reference, contact.rate)].append(
            contact
        )

    channels = []
    for contacts in electrodes.values():
        numbered = sorted((labels[contact.name].number or 0, contact.name) for contact in contacts)
        uses = Counter(number for number, _ in numbered)
        # Of two contacts with one number, nobody can tell which is the neighbour.
        sure = {number: name for number, name in numbered if uses[number] == 1}
        for number, name in numbered:
            if number in sure and number + 1 in sure:
                channels.append(names.pair_name(name, sure[number + 1]))
            elif not (number in sure and number - 1 in sure) and (keep_single or labels[name].bipolar):
                channels.append(name)
    return channels
