"""What any report is made of, and which of its tables wait for the appendix."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from hfodesk.caveats import Caveat, HasCaveats, badges, with_badges
from hfodesk.reporting.items import HeatMap, Item, RateMap, ResultTable, Text

SUMMARY, APPENDIX = "Summary", "Appendix"
DISCLAIMER = "HFO Desk is a research tool, and this report makes no diagnosis."
LONGEST_TABLE = 12


@dataclass(frozen=True)
class Report(HasCaveats):
    """What a report says, ready to be written as a web page or a PDF."""

    title: str
    lead: str
    sections: dict[str, list[Item]]
    layer: str
    reviewers: list[str]
    caveats: list[Caveat]
    # About the file itself, for whoever asked for it.
    warnings: tuple[str, ...] = ()

    def texts(self, drawn_only: bool = False) -> Iterator[str]:
        """Users' names can be in any of these."""
        if not drawn_only:
            yield from (self.title, self.lead)
        for item in (item for items in self.sections.values() for item in items):
            if not isinstance(item, Text | ResultTable):
                yield item.title
            if isinstance(item, RateMap):
                yield from (*item.notes, *(own.name for own in item.channels))
            elif isinstance(item, HeatMap):
                yield from item.channels
            elif isinstance(item, Text) and not drawn_only:
                yield item.text
            elif isinstance(item, ResultTable) and not drawn_only:
                yield item.title
                yield from (cell for row in item.rows for cell in row if isinstance(cell, str))


def titled(label: str, usual: str, caveats: Sequence[Caveat]) -> str:
    """The user's title or the usual one, which says so if anything in the report is simulated."""
    simulated = badges(caveat for caveat in caveats if caveat.code == "simulated")
    return with_badges(" ".join(label.split()) or usual, simulated)


def with_appendix(sections: Mapping[str, list[Item]]) -> dict[str, list[Item]]:
    """Long tables move to the end, and a sentence stays in their place."""
    body: dict[str, list[Item]] = {}
    moved = list(sections.get(APPENDIX, ()))
    for title, items in sections.items():
        if title == APPENDIX or not items:
            continue
        long = [item for item in items if isinstance(item, ResultTable) and len(item.rows) > LONGEST_TABLE]
        body[title] = [item for item in items if not any(item is table for table in long)]
        if long:
            body[title].append(Text(f"In the appendix: {'; '.join(table.title for table in long)}.", "hint"))
        moved += long
    return body | ({APPENDIX: moved} if moved else {})
