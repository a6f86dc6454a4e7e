"""What a result is made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hfodesk.marks import Span
from hfodesk.workflows.wording import number

Value = str | int | float | None


class Place(NamedTuple):
    channel: str
    span: Span


@dataclass(frozen=True)
class Sheet:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Value]]
    # Where each row is in the recording, if a click should go there.
    places: Sequence[Place] = ()
    decimals: int = 2

    def texts(self, row: int) -> list[str]:
        cells = self.rows[row]
        return [
            number(cell, self.decimals) if cell is None or isinstance(cell, float) else str(cell)
            for cell in cells
        ]


@dataclass(frozen=True)
class Series:
    label: str
    points: Sequence[tuple[float, float]]
    # Series with one number share a colour. A style is line, dashed, cross or circle.
    colour: int
    style: str = "line"


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    unit_square: bool = False


@dataclass(frozen=True)
class Text:
    text: str
    # A verdict, a warning, or nothing special.
    role: str = ""


Item = Sheet | Chart | Text


def warnings(notes: Sequence[str]) -> list[Item]:
    return [Text("\n".join(notes), "warning")] if notes else []
