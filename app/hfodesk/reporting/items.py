"""What a result is made of."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from hfodesk.caveats import Caveat, Level, badges, texts, with_badges
from hfodesk.marks import Span
from hfodesk.marks.spans import Times
from hfodesk.reporting.wording import number
from hfodesk.workflows.viewing.closeup import Closeup

Value = str | int | float | None
SERIES_COLOURS = ("#a86a00", "#7b3fb8", "#00807f", "#c2255c", "#4d7c0f", "#364fc7")


class Worded(float):
    """A number that is saved as it is, but shown in words of its own, such as "< 0.0001"."""

    text: str

    def __new__(cls, value: float, text: str) -> Self:
        worded = super().__new__(cls, value)
        worded.text = text
        return worded


class Place(NamedTuple):
    channel: str
    span: Span


@dataclass(frozen=True, eq=False)
class Titled:
    """A table or a figure. Its badges go with it wherever it is shown."""

    title: str
    badges: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def heading(self) -> str:
        return with_badges(self.title, self.badges)


@dataclass(frozen=True)
class ResultTable(Titled):
    headers: Sequence[str]
    rows: Sequence[Sequence[Value]]
    # Where each row is in the recording, if a click should go there.
    places: Sequence[Place] = ()
    decimals: int = 2

    def texts(self, row: int) -> list[str]:
        return list(map(self._text, self.rows[row]))

    def _text(self, cell: Value) -> str:
        if isinstance(cell, Worded):
            return cell.text
        return number(cell, self.decimals) if cell is None or isinstance(cell, float) else str(cell)


@dataclass(frozen=True)
class Series:
    label: str
    points: Sequence[tuple[float, float]]
    # Series with one number share a colour. A style is line, dashed, cross or circle.
    colour: int
    style: str = "line"


@dataclass(frozen=True)
class Chart(Titled):
    x_label: str
    y_label: str
    series: Sequence[Series]
    unit_square: bool = False
    # As EEG is drawn.
    negative_up: bool = False


@dataclass(frozen=True)
class Text:
    text: str
    # heading, warning, hint, or nothing special.
    role: str = ""


@dataclass(frozen=True, eq=False)
class HeatMap(Titled):
    channels: Sequence[str]
    edges: Times
    # A row for each channel; NaN where it was not reviewed.
    values: NDArray[np.float64]
    # From a cell's row and column, the time of its first event.
    first_event: Callable[[int, int], int | None]

    @cached_property
    def top(self) -> float:
        return max(float(np.nan_to_num(self.values).max()), 1.0)


@dataclass(frozen=True)
class Examples(Titled):
    events: Sequence[Closeup]


@dataclass(frozen=True)
class MappedChannel:
    place: Place
    electrode: str
    # The contacts' numbers along the electrode; none where the name does not tell.
    contacts: tuple[int, ...]
    soz: bool
    rate: float | None = None
    interval: tuple[float, float] | None = None
    # In MNI millimetres.
    position: tuple[float, ...] = ()
    # Why it has no rate.
    absence: str = ""

    @property
    def name(self) -> str:
        return self.place.channel

    @property
    def description(self) -> str:
        if self.rate is None:
            return f"{self.name}: {self.absence}"
        ends = f" ({self.interval[0]:.1f} to {self.interval[1]:.1f})" if self.interval else ""
        return f"{self.name}: {self.rate:.1f} a minute{ends}"


@dataclass(frozen=True)
class RateMap(Titled):
    # channels, schematic or brain.
    layout: str
    unit: str
    channels: Sequence[MappedChannel]
    # Printed in the figure, so that they stay with it.
    notes: Sequence[str]


Figure = Chart | HeatMap | Examples | RateMap
Item = ResultTable | Figure | Text


def badged(items: Iterable[Item], caveats: Iterable[Caveat]) -> list[Item]:
    """The items, with a result's badges on each table and figure."""
    words = badges(caveats)
    return [item if isinstance(item, Text) else replace(item, badges=words) for item in items]


def caveat_items(caveats: Sequence[Caveat]) -> list[Item]:
    """Caveats as a report lists them: what changes a number first, and the notes in smaller type."""
    grave = texts(caveat for caveat in caveats if caveat.level is not Level.NOTE)
    notes = texts(caveat for caveat in caveats if caveat.level is Level.NOTE)
    return [Text("\n".join(lines), role) for lines, role in ((grave, "warning"), (notes, "hint")) if lines]
