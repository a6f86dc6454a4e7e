"""A file's signals as contacts: unique names, and the way from stored values to microvolts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hfodesk.caveats import Caveat, badge
from hfodesk.errors import Advice, prefixed
from hfodesk.recording.labels import is_brain_label, parse_label
from hfodesk.recording.source import Signal, listed

_HFO_BAND = (80.0, 500.0)
UNITS = ("uV", "mV", "V", "nV")
SET_THE_UNIT = Advice("The study can set the unit.", "contact_unit")
_MICROVOLTS = {
    **dict.fromkeys(("uv", "µv", "μv", "microv", "uvolt", "uvolts"), 1.0),
    **dict.fromkeys(("mv", "milliv", "mvolt", "mvolts"), 1e3),
    **dict.fromkeys(("v", "volt", "volts"), 1e6),
    "nv": 1e-3,
}
_OTHER_QUANTITIES = frozenset(
    {"%", "bpm", "degc", "°c", "c", "boolean", "mmhg", "cmh2o", "ohm", "kohm", "hz", "l/min"}
    | {"s", "us", "µs", "μs", "aru", "n"}
)


@dataclass(frozen=True)
class Contact:
    """One signal. `unit` is the file's unless adjusted. Montages take `brain` contacts that are not `bad`."""

    name: str
    rate: float
    unit: str
    brain: bool
    bad: bool = False
    # The file says that it was recorded against a neighbour.
    bipolar: bool = False
    # The cutoff that the file states, in hertz.
    low_pass: float = math.inf


def microvolts_per_unit(unit: str) -> float:
    return _MICROVOLTS.get(unit.lower(), 1.0)


def describe_contacts(signals: Sequence[Signal], warnings: list[str]) -> tuple[Contact, ...]:
    contacts = tuple(
        Contact(
            name,
            signal.rate,
            signal.unit,
            signal.calibrated
            and signal.brain is not False
            and signal.unit.lower() not in _OTHER_QUANTITIES
            and is_brain_label(name, signal.brain is True),
            signal.bad,
            signal.bipolar,
            signal.low_pass,
        )
        for name, signal in zip(_unique_names(signals), signals, strict=True)
    )
    both = list(zip(contacts, signals, strict=True))
    faults = {
        "Repeated labels were numbered: {}.": [c.name for c, signal in both if c.name != signal.label],
        (
            "Typed as brain contacts, but left out of the montages for their names: {}. If they are an "
            "electrode, add its pairs to the montage."
        ): [
            contact.name
            for contact, signal in both
            if signal.brain and signal.calibrated and parse_label(contact.name).electrode.lower() == "dc"
        ],
        "No usable range is given for {}: left unscaled, and out of the montages.": [
            contact.name for contact, signal in both if not signal.calibrated
        ],
    }
    warnings.extend(_worded(faults))
    return contacts


def unit_warnings(contacts: Sequence[Contact]) -> list[str]:
    brain = [contact for contact in contacts if contact.brain]
    faults = {
        "No unit is given for {}: read as microvolts. ": [c.name for c in brain if not c.unit],
        "The unit of {} is not known: read as microvolts. ": [
            f"{c.name} ({c.unit})" for c in brain if c.unit and c.unit.lower() not in _MICROVOLTS
        ],
    }
    return [prefixed(fault, SET_THE_UNIT) for fault in _worded(faults)]


def low_pass_caveats(contacts: Sequence[Contact]) -> list[Caveat]:
    """One for each cutoff. In the HFO band, one over a quarter of the rate only guards against aliasing."""
    low, high = _HFO_BAND
    cut: dict[float, list[str]] = {}
    for contact in contacts:
        if contact.brain and contact.low_pass < max(min(low, contact.rate / 2), min(high, contact.rate / 4)):
            cut.setdefault(contact.low_pass, []).append(contact.name)
    cure = "HFOs above it are weakened or lost. Export the recording without the filter."
    return [
        badge("low_pass", f"A low-pass filter at {cutoff:g} Hz is stated for {listed(names)}. {cure}", names)
        for cutoff, names in sorted(cut.items())
    ]


def _worded(faults: Mapping[str, Sequence[str]]) -> list[str]:
    return [message.format(listed(names)) for message, names in faults.items() if names]


def _unique_names(signals: Sequence[Signal]) -> list[str]:
    taken = {signal.label for signal in signals}
    copies: dict[str, int] = {}
    names = []
    for signal in signals:
        name = label = signal.label
        if label in copies:
            while name in taken:
                copies[label] += 1
                name = f"{label} ({copies[label]})"
            taken.add(name)
        copies.setdefault(label, 1)
        names.append(name)
    return names
