"""The manual, in a window of its own beside the work. It reads only the pages that came with the program."""

import re
from pathlib import Path

from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtGui import QImage, QKeySequence, QShortcut, QTextDocument
from PyQt6.QtWidgets import QDialog, QLineEdit, QTextBrowser, QWidget

from hfodesk.files import manual_folder
from hfodesk.gui.common import theme
from hfodesk.gui.common.dialogs import guarded
from hfodesk.gui.common.widgets import button, column, row
from hfodesk.reporting.manual import page_html, search_html

CONTENTS = "index.md"
_PICTURE_WIDTH = 760


class Manual(QDialog):
    def __init__(self, parent: QWidget, page: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.text = QTextBrowser()
        self.text.setOpenLinks(False)
        self.text.anchorClicked.connect(lambda url: guarded(self, lambda: self._follow(url))())
        self.page = manual_folder() / page
        # The pages that were left, each with how far it was scrolled.
        self._left: list[tuple[Path, str, int]] = []
        # What was searched for, while the results stand in the page's place.
        self._query = ""
        self.search = QLineEdit()
        self.search.setPlaceholderText("Search the manual (Ctrl+F)")
        self.search.returnPressed.connect(guarded(self, self._search))
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        self.back = button("Back", self._go_back)
        QShortcut(QKeySequence.StandardKey.Back, self).activated.connect(self.back.click)
        column(
            self,
            row(self.back, button("Contents", lambda: self._go(manual_folder() / CONTENTS)), self.search),
            self.text,
        )
        self.resize(_PICTURE_WIDTH + 100, 680)
        self._show(self.page)
        self.text.setFocus()

    def _follow(self, url: QUrl) -> None:
        if url.isRelative():
            self._go(self.page.parent / url.path() if url.path() else self.page)
            self.text.scrollToAnchor(url.fragment())

    def _search(self) -> None:
        if query := self.search.text().strip():
            self._go(manual_folder() / CONTENTS, query)

    def _go(self, page: Path, query: str = "") -> None:
        bar = self.text.verticalScrollBar()
        self._left.append((self.page, self._query, bar.value() if bar else 0))
        self._show(page, query)

    def _go_back(self) -> None:
        page, query, place = self._left.pop()
        self._show(page, query)
        if bar := self.text.verticalScrollBar():
            bar.setValue(place)

    def _show(self, page: Path, query: str = "") -> None:
        html = search_html(page.parent, query) if query else page_html(page)
        document, ratio = QTextDocument(self.text), self.devicePixelRatioF()
        document.setDocumentMargin(16)
        document.setDefaultStyleSheet(
            f"a {{ color: {theme.accent().name()}; }} p, li {{ line-height: 125%; }} pre "
            f"{{ white-space: pre-wrap; }}"
            f"table {{ border-collapse: collapse; }} td, th "
            f"{{ border: 1px solid {theme.border().name()}; padding: 4px; }}"
        )
        # Scaled here, since the browser would do it without smoothing.
        for name in re.findall(r'<img src="([^"]+)"', html):
            picture = QImage(str(page.parent / name))
            picture = picture.scaledToWidth(
                round(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation
            )
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), picture)
        # A picture's line must not be stretched like one of text.
        document.setHtml(
            html.replace("<p><img", f'<p style="line-height: 100%"><img width="{_PICTURE_WIDTH}"')
        )
        self.page, self._query = page, query
        self.text.setDocument(document)
        self.back.setEnabled(bool(self._left))
