"""Typed parameters, from which a detector's dialog, options and help are made."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from hfodesk.errors import HfoDeskError

Value = float | int | bool
Settings = Mapping[str, Value]

_SWITCH_WORDS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    unit: str
    help: str
    type: type[float] | type[int] | type[bool]
    default: Value
    minimum: float = 0
    maximum: float = 1
    # The values that a sweep tries, the most sensitive first. Only thresholds have any.
    sweep: tuple[float, ...] = ()
    # The track within which a threshold acts, if not everywhere: calibration fits it there alone.
    track: str = ""

    def parse(self, value: object) -> Value:
        """A value, or the text of one, checked and in this parameter's type."""
        text = str(value).strip().lower()
        if self.type is bool:
            if text not in _SWITCH_WORDS:
                raise HfoDeskError(f"{self.name} must be true or false, not '{value}'.")
            return _SWITCH_WORDS[text]
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not self.minimum <= number <= self.maximum or (self.type is int and not number.is_integer()):
            wanted = "a whole number" if self.type is int else "a number"
            limits = f"from {self.minimum:.12g} to {self.maximum:.12g} {self.unit}".rstrip()
            raise HfoDeskError(f"{self.name} must be {wanted} {limits}, not '{value}'.")
        return self.type(number)


COMMON_BAND: Settings = {"low_hz": 80.0, "high_hz": 450.0}


def band_parameters(low: float, high: float) -> tuple[Parameter, Parameter]:
    top_help = "Top of the pass band; lowered where the sampling rate is too low for it."
    return (
        Parameter("low_hz", "Band from", "Hz", "Bottom of the pass band.", float, low, 20, 2000),
        Parameter("high_hz", "Band to", "Hz", top_help, float, high, 40, 4000),
    )


def epoch_parameter(seconds: float) -> Parameter:
    help_line = "Length of recording over which each threshold is worked out."
    return Parameter("epoch_s", "Threshold epoch", "s", help_line, float, seconds, 5, 3600)
