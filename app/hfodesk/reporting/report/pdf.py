"""The report as a PDF."""

import html
import io
from pathlib import Path
from typing import Any

import matplotlib
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import CondPageBreak, Image, Paragraph, SimpleDocTemplate, Spacer, Table

from hfodesk.reporting.figures import picture
from hfodesk.reporting.items import Item, ResultTable, Text
from hfodesk.reporting.report.content import Report

_PLAIN, _BOLD = "DejaVuSans", "DejaVuSans-Bold"
_MARGIN = 46
_WIDTH = A4[0] - 2 * _MARGIN - 12
_CELL_SIZE = 7.5
_STYLES = {
    "title": ParagraphStyle("title", fontName=_BOLD, fontSize=19, leading=24, spaceAfter=6),
    "section": ParagraphStyle(
        "section", fontName=_BOLD, fontSize=13, leading=17, spaceBefore=14, spaceAfter=4
    ),
    "heading": ParagraphStyle("heading", fontName=_BOLD, fontSize=9, leading=12, spaceBefore=8, spaceAfter=3),
    "warning": ParagraphStyle(
        "warning", fontName=_PLAIN, fontSize=9, leading=12, spaceBefore=4, textColor="#a13a0b"
    ),
    "": ParagraphStyle("plain", fontName=_PLAIN, fontSize=9, leading=12.5, spaceBefore=4),
    "cell": ParagraphStyle("cell", fontName=_PLAIN, fontSize=_CELL_SIZE, leading=9),
}


def render(report: Report) -> bytes:
    # The standard PDF fonts lack most letters beyond Western European ones.
    for name in (_PLAIN, _BOLD):
        pdfmetrics.registerFont(
            TTFont(name, str(Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")))
        )
    story = [_paragraph(report.title, "title"), _paragraph(report.lead)]
    for title, items in report.sections.items():
        pictured = any(not isinstance(item, Text | ResultTable) for item in items[:2])
        story += [
            CondPageBreak(430 if pictured and isinstance(items[0], Text) else 130),
            _paragraph(title, "section"),
        ]
        story += [part for item in items for part in _parts(item)]
    out = io.BytesIO()
    margins = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), _MARGIN)
    document = SimpleDocTemplate(out, pagesize=A4, title=report.title, author="HFO Desk", **margins)
    document.build(story, onFirstPage=_footer, onLaterPages=_footer)
    return out.getvalue()


def _paragraph(text: str, style: str = "") -> Any:
    return Paragraph(html.escape(text).replace("\n", "<br/>"), _STYLES.get(style, _STYLES[""]))


def _parts(item: Item) -> list[Any]:
    if isinstance(item, Text):
        return [_paragraph(item.text, item.role)]
    if isinstance(item, ResultTable):
        return [CondPageBreak(90), _paragraph(item.title, "heading"), _table(item)]
    return [Spacer(1, 6), Image(io.BytesIO(picture(item, "png")), _WIDTH, 720, kind="bound")]


def _table(table: ResultTable) -> Any:
    rows = [list(table.headers), *map(table.texts, range(len(table.rows)))]
    widths = [
        max(pdfmetrics.stringWidth(text, _BOLD, _CELL_SIZE) for text in column) + 12
        for column in zip(*rows, strict=True)
    ]
    # The widest columns give way, and their long cells wrap.
    words = [
        max(pdfmetrics.stringWidth(word, _BOLD, _CELL_SIZE) for word in " ".join(column).split() or [""]) + 12
        for column in zip(*rows, strict=True)
    ]
    while sum(widths) > _WIDTH:
        spare = [width - word for width, word in zip(widths, words, strict=True)]
        widths[spare.index(max(spare)) if max(spare) > 1 else widths.index(max(widths))] -= 1
    cells = [
        [
            _paragraph(text, "cell") if pdfmetrics.stringWidth(text, _PLAIN, _CELL_SIZE) + 8 > width else text
            for text, width in zip(row, widths, strict=True)
        ]
        for row in rows
    ]
    style = [
        ("FONT", (0, 0), (-1, -1), _PLAIN, _CELL_SIZE, 9),
        ("FONT", (0, 0), (-1, 0), _BOLD, _CELL_SIZE, 9),
        ("ALIGN", (1, 0), (-1, -1), "RIGHT"),
        ("LINEBELOW", (0, 0), (-1, 0), 0.6, "#555555"),
        ("ROWBACKGROUNDS", (0, 1), (-1, -1), ["#ffffff", "#f1f3f6"]),
        *((side, (0, 0), (-1, -1), 1.5) for side in ("TOPPADDING", "BOTTOMPADDING")),
    ]
    return Table(cells, widths, style=style, repeatRows=1, hAlign="LEFT")


def _footer(canvas: Any, document: Any) -> None:
    canvas.setFont(_PLAIN, 7)
    canvas.drawCentredString(A4[0] / 2, 26, f"HFO Desk: for research, not diagnosis. Page {document.page}")
