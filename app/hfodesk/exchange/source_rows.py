"""Every format is first read as a table of text, with what the format itself says about that table."""

from dataclasses import dataclass, field

from hfodesk.exchange.options import ImportOptions
from hfodesk.text_tables import Row

HEADERS = ["onset", "duration", "channel", "label"]
SAMPLE_HEADERS = ["start", "end", "channel", "label"]
IN_SECONDS = ImportOptions("onset", "duration", "", "channel", "label", "s", decimal=".")
IN_SAMPLES = ImportOptions("start", "", "end", "channel", "label", "samples", 1, decimal=".")


@dataclass
class SourceRows:
    format: str
    headers: list[str]
    rows: list[Row]
    known: ImportOptions = field(default_factory=ImportOptions)
    # Of the sample numbers, where the file states it.
    rate: float | None = None
    # The channels that were analysed, where the file states them.
    channels: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Its times count stored samples, and so leave out the recording's gaps.
    stored: bool = False

    def column(self, heading: str | None) -> list[str]:
        """Empty cells where there is no such column, or a row ends early."""
        if not heading or heading not in self.headers:
            return [""] * len(self.rows)
        at = self.headers.index(heading)
        return [row.cells[at] if at < len(row.cells) else "" for row in self.rows]


def quoted(text: str) -> str:
    """A cell for a message, which stays short whatever the file holds."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:40])
    return f'"{shown}"' if len(text) <= 40 else f'"{shown}…"'
