"""What the user may say about a file of marks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Self

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Kind

TIME_UNITS = ("s", "ms", "us", "samples")
SKIP = "skip"
BOTH = "ripple+fast_ripple"
KIND_CHOICES = (*(kind.value for kind in Kind), BOTH, SKIP)


@dataclass(frozen=True)
class ImportOptions:
    """None means "guess". A column goes by its heading, and "" says that there is no such column."""

    onset: str | None = None
    duration: str | None = None
    end: str | None = None
    channel: str | None = None
    kind: str | None = None
    unit: str | None = None
    first_sample: int | None = None
    # Seconds to add to every time.
    offset: float | None = None
    default_channel: str | None = None
    default_duration: float | None = None
    # A label in the file to one of KIND_CHOICES; "" stands for rows without a label.
    kinds: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    sheet: str | None = None
    skip_bad_rows: bool = False
    # A detector made the marks.
    detected: bool | None = None
    # The decimal sign, "." or ",".
    decimal: str | None = None

    def filled_from(self, guesses: "ImportOptions") -> Self:
        open_names = [each.name for each in fields(self) if getattr(self, each.name) is None]
        return replace(self, **{name: getattr(guesses, name) for name in open_names})

    def check(self) -> None:
        choices: list[tuple[str, object, tuple[object, ...]]] = [
            ("unit", self.unit, TIME_UNITS),
            ("first sample", self.first_sample, (0, 1)),
            ("decimal sign", self.decimal, (".", ",")),
            *(("kind", kind, KIND_CHOICES) for kind in self.kinds.values()),
        ]
        for what, value, allowed in choices:
            if value is not None and value not in allowed:
                raise HfoDeskError(f'"{value}" is no {what}. Choose {" or ".join(map(repr, allowed))}.')
        if not math.isfinite(self.offset or 0) or not 0 <= (self.default_duration or 0) < math.inf:
            raise HfoDeskError("Give the offset in seconds, and the default duration in seconds above 0.")


GUESS = ImportOptions()
