"""The list of keys, the marking criteria and the About box."""

import html

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QTextBrowser, QWidget

from hfodesk.gui.common.commands import MENUS, Commands
from hfodesk.gui.common.dialogs import inform
from hfodesk.gui.common.widgets import column
from hfodesk.version import __version__
from hfodesk.workflows.marking.criteria import CRITERIA
from hfodesk.workflows.marking.gains import gains_text
from hfodesk.workflows.study.study import Study

PURPOSE = "Mark, compare and validate high-frequency oscillations in intracranial EEG."
RESEARCH_ONLY = "A research tool. It makes no diagnosis."
_COLUMNS = 3


def show_keys(parent: QWidget, commands: Commands) -> None:
    sections = []
    for title, entries in MENUS.items():
        rows = [
            f"<tr><td><b><nobr>{html.escape(commands.key(entry.id))}</nobr></b>&nbsp;&nbsp;</td><td>{entry.text}</td></tr>"
            for entry in entries
            if entry and entry.keys
        ]
        sections.append(
            [f"<tr><td colspan=2><h3>{title.replace('&', '')}</h3></td></tr>", *rows, "<tr><td></td></tr>"]
        )
    columns: list[list[str]] = [[] for _ in range(_COLUMNS)]
    for section in sections:
        min(columns, key=len).extend(section)
    cells = "".join(f"<td><table>{''.join(rows)}</table></td>" for rows in columns)
    _show_page(parent, "Keys", f"<table width=100% cellpadding=6><tr>{cells}</tr></table>", 1060, 660)


def show_criteria(parent: QWidget, study: Study | None) -> None:
    items = "".join(f"<li style='margin-bottom: 6px'>{html.escape(line)}</li>" for line in CRITERIA)
    agreed = [study.settings.criteria, gains_text(study.settings.gains)] if study else []
    more = "".join(f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" for text in agreed if text)
    _show_page(
        parent,
        "Marking Criteria",
        f"<ul>{items}</ul>" + (more and f"<h4>Agreed in this study</h4>{more}"),
        480,
        340,
    )


def show_about(parent: QWidget) -> None:
    inform(parent, f"HFO Desk {__version__}\n\n{PURPOSE}\n\n{RESEARCH_ONLY}")


def _show_page(parent: QWidget, title: str, content: str, width: int, height: int) -> None:
    # Not modal, so that it can stay open beside the work.
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    text = QTextBrowser()
    text.setHtml(content)
    column(dialog, text, margin=0)
    dialog.resize(width, height)
    dialog.show()
