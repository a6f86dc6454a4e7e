"""The report as a PDF."""

import html
import io
from typing import Any

from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import CondPageBreak, Image, PageBreak, Paragraph, SimpleDocTemplate, Spacer, Table

from hfodesk.reporting.figures import picture
from hfodesk.reporting.items import Item, ResultTable, Text
from hfodesk.reporting.report.commands import continued
from hfodesk.reporting.report.document import SUMMARY, Report
from hfodesk.reporting.report.fonts import BOLD, MONO, PLAIN, font_file, legible

_MARGIN = 46
_WIDTH = A4[0] - 2 * _MARGIN - 12
_HEIGHT = A4[1] - 2 * _MARGIN - 12
_LEAST_FIGURE = 300
_CELL_SIZE = 7.5
_PADDING = 3
_COMMAND_LETTERS = 90
_STYLES = {
    "title": ParagraphStyle("title", fontName=BOLD, fontSize=19, leading=24, spaceAfter=6),
    "section": ParagraphStyle(
        "section", fontName=BOLD, fontSize=13, leading=17, spaceBefore=14, spaceAfter=4
    ),
    "heading": ParagraphStyle("heading", fontName=BOLD, fontSize=9, leading=12, spaceBefore=8, spaceAfter=3),
    "warning": ParagraphStyle(
        "warning", fontName=PLAIN, fontSize=9, leading=12, spaceBefore=4, textColor="#a13a0b"
    ),
    "": ParagraphStyle("plain", fontName=PLAIN, fontSize=9, leading=12.5, spaceBefore=4),
    "hint": ParagraphStyle(
        "hint", fontName=PLAIN, fontSize=8, leading=11, spaceBefore=4, textColor="#555555"
    ),
    "command": ParagraphStyle("command", fontName=MONO, fontSize=8, leading=11, spaceBefore=3, leftIndent=10),
}


def render(report: Report) -> bytes:
    # The standard PDF fonts lack most letters beyond Western European ones.
    for name in (PLAIN, BOLD, MONO):
        pdfmetrics.registerFont(TTFont(name, font_file(name)))
    story = [_paragraph(report.title, "title"), _paragraph(report.lead)]
    story += [_paragraph(text, "warning") for text in report.warnings]
    for title, items in report.sections.items():
        if title == SUMMARY:
            story += [*_first_page(story, items), PageBreak()]
            continue
        parts = [part for item in items for part in _parts(item)]
        # A heading stays with the picture that follows it.
        needed = _height(parts[:3]) + 50 if any(isinstance(part, Image) for part in parts[:3]) else 110
        story += [CondPageBreak(min(needed, _HEIGHT - 1)), _paragraph(title, "section"), *parts]
    out = io.BytesIO()
    margins = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), _MARGIN)
    document = SimpleDocTemplate(out, pagesize=A4, title=report.title, author="HFO Desk", **margins)
    document.build(story, onFirstPage=_footer, onLaterPages=_footer)
    return out.getvalue()


def _first_page(above: list[Any], items: list[Item]) -> list[Any]:
    """The figure shrinks to the room that the words leave, while it stays legible."""
    words = [part for item in items if isinstance(item, Text | ResultTable) for part in _parts(item)]
    room = max(_HEIGHT - _height([*above, *words]) - 20, _LEAST_FIGURE)
    return [part for item in items for part in _parts(item, room) if not isinstance(part, CondPageBreak)]


def _height(parts: list[Any]) -> float:
    solid = (part for part in parts if not isinstance(part, CondPageBreak))
    return float(sum(p.wrap(_WIDTH, _HEIGHT)[1] + p.getSpaceBefore() + p.getSpaceAfter() for p in solid))


def _paragraph(text: str, style: str = "") -> Any:
    return Paragraph(html.escape(legible(text)).replace("\n", "<br/>"), _STYLES.get(style, _STYLES[""]))


def _parts(item: Item, room: float = 660) -> list[Any]:
    if isinstance(item, Text):
        text = continued(item.text, _COMMAND_LETTERS) if item.role == "command" else item.text
        return [_paragraph(text, item.role)]
    if isinstance(item, ResultTable):
        return [CondPageBreak(90), _paragraph(item.heading, "heading"), _table(item)]
    return [Spacer(1, 6), Image(io.BytesIO(picture(item, "png", dpi=200)), _WIDTH, room, kind="bound")]


def _table(table: ResultTable) -> Any:
    rows = [list(table.headers), *map(table.texts, range(len(table.rows)))]
    rows = [list(map(legible, row)) for row in rows]
    widths = [
        max(pdfmetrics.stringWidth(text, BOLD, _CELL_SIZE) for text in column) + 4 * _PADDING
        for column in zip(*rows, strict=True)
    ]
    # The widest columns give way, and their long cells wrap.
    words = [
        max(pdfmetrics.stringWidth(word, BOLD, _CELL_SIZE) for word in " ".join(column).split() or [""])
        + 2 * _PADDING
        + 2
        for column in zip(*rows, strict=True)
    ]
    while sum(widths) > _WIDTH:
        spare = [width - word for width, word in zip(widths, words, strict=True)]
        widths[spare.index(max(spare)) if max(spare) > 1 else widths.index(max(widths))] -= 1
    cells = [
        [_cell(text, widths[column], not at, not column) for column, text in enumerate(row)]
        for at, row in enumerate(rows)
    ]
    style = [
        ("FONT", (0, 0), (-1, -1), PLAIN, _CELL_SIZE, 9),
        ("FONT", (0, 0), (-1, 0), BOLD, _CELL_SIZE, 9),
        ("ALIGN", (1, 0), (-1, -1), "RIGHT"),
        ("LINEBELOW", (0, 0), (-1, 0), 0.6, "#555555"),
        ("ROWBACKGROUNDS", (0, 1), (-1, -1), ["#ffffff", "#f1f3f6"]),
        *((side, (0, 0), (-1, -1), 1.5) for side in ("TOPPADDING", "BOTTOMPADDING")),
        *((side, (0, 0), (-1, -1), _PADDING) for side in ("LEFTPADDING", "RIGHTPADDING")),
    ]
    return Table(cells, widths, style=style, repeatRows=1, hAlign="LEFT")


def _cell(text: str, width: float, is_header: bool, is_first: bool) -> Any:
    """Text that is too wide wraps, and keeps the weight and the alignment of its neighbours."""
    font = BOLD if is_header else PLAIN
    if pdfmetrics.stringWidth(text, font, _CELL_SIZE) + 2 * _PADDING <= width:
        return text
    side = TA_LEFT if is_first else TA_RIGHT
    return Paragraph(
        html.escape(text),
        ParagraphStyle("cell", fontName=font, fontSize=_CELL_SIZE, leading=9, alignment=side),
    )


def _footer(canvas: Any, document: Any) -> None:
    canvas.setFont(PLAIN, 7)
    canvas.drawCentredString(A4[0] / 2, 26, f"HFO Desk: for research, not diagnosis. Page {document.page}")
