"""Drives the real window with keys and clicks, as a user would."""

import time

from PyQt6.QtCore import QEvent, QMimeData, QPointF, Qt, QUrl
from PyQt6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QCheckBox,
    QDialog,
    QFileDialog,
    QLineEdit,
    QMessageBox,
    QRadioButton,
    QStyle,
)

from hfodesk import open_study
from hfodesk.gui.launch import application
from hfodesk.gui.main_window import MainWindow
from hfodesk.marks import to_us
from hfodesk.workflows.viewing.viewport import Pane

LEFT = Qt.MouseButton.LeftButton


class User:
    def __init__(self, size=(1500, 900)):
        self.app = application()
        self.window = MainWindow()
        if size:
            self.window.resize(*size)
        self.window.show()
        self.settle()

    @property
    def workspace(self):
        return self.window.workspace

    @property
    def session(self):
        return self.workspace.context.session

    @property
    def marks(self):
        return list(self.session.marking.layer.marks)

    @property
    def dialog(self):
        shown = [each for each in self.window.findChildren(QDialog) if each.isVisible()]
        return shown[-1] if shown else None

    def begin(self, study, reviewer="A"):
        """On its own handle of the study, as the window closes what it is given."""
        self.window.show_study(open_study(study.recording.path, study.store.folder), reviewer)
        self.settle()
        return self

    def pause(self, seconds):
        # QTest.qWait would hold the GIL, and starve the background threads.
        end = time.monotonic() + seconds
        while True:
            self.app.processEvents()
            self.app.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            if time.monotonic() >= end:
                return
            time.sleep(0.002)

    def wait_until(self, condition, seconds=60):
        end = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < end, "timed out"
            self.pause(0.005)

    def settle(self):
        """Until short jobs are done, and the front window has the keys."""
        self.pause(0)
        self.wait_until(lambda: not self.window.jobs.pending)
        front = self.dialog or self.window
        if not front.isActiveWindow():
            front.activateWindow()
            self.wait_until(front.isActiveWindow, 5)
        self.pause(0)

    def press(self, *keys):
        for key in keys:
            combination = QKeySequence(key)[0]
            QTest.keyClick(self._focus(), combination.key(), combination.keyboardModifiers())
            self.settle()

    def type(self, text, into=None):
        if into is not None:
            into.setFocus()
        self.press("Ctrl+A")
        QTest.keyClicks(self._focus(), text)

    def click(self, widget):
        assert widget.isVisible()
        assert widget.isEnabled()
        point = widget.rect().center()
        if isinstance(widget, QCheckBox | QRadioButton):
            point.setX(8)
        QTest.mouseClick(widget, LEFT, pos=point)
        self.settle()

    def click_text(self, text, within=None):
        buttons = (within or self.dialog or self.window).findChildren(QAbstractButton)
        self.click(
            next(each for each in buttons if each.isVisible() and each.text().replace("&", "") == text)
        )

    def choose(self, box, text):
        """Pick an entry of a combo box with the arrow keys."""
        place = next(index for index in range(box.count()) if box.itemText(index).startswith(text))
        for _ in range(box.count() if place != box.currentIndex() else 0):
            if place != box.currentIndex():
                QTest.keyClick(box, Qt.Key.Key_Down if place > box.currentIndex() else Qt.Key.Key_Up)
        self.settle()

    def tick(self, checklist, text):
        (item,) = checklist.findItems(text, Qt.MatchFlag.MatchExactly)
        checklist.scrollToItem(item)
        box = checklist.visualItemRect(item)
        point = box.center()
        point.setX(box.left() + checklist.style().pixelMetric(QStyle.PixelMetric.PM_IndicatorWidth) // 2 + 3)
        QTest.mouseClick(checklist.viewport(), LEFT, pos=point)
        self.settle()

    def click_cell(self, table, row, column=0):
        index = table.model().index(row, column)
        table.scrollTo(index)
        QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(index).center())
        self.settle()

    def pick_tab(self, tabs, text):
        place = next(index for index in range(tabs.count()) if tabs.tabText(index) == text)
        QTest.mouseClick(tabs.tabBar(), LEFT, pos=tabs.tabBar().tabRect(place).center())
        self.settle()

    def drop(self, path):
        held = QMimeData()
        held.setUrls([QUrl.fromLocalFile(str(path))])
        rest = (Qt.DropAction.CopyAction, held, LEFT, Qt.KeyboardModifier.NoModifier)
        self.app.sendEvent(self.window, QDragEnterEvent(QPointF(9, 99).toPoint(), *rest))
        self.app.sendEvent(self.window, QDropEvent(QPointF(9, 99), *rest))
        self.settle()

    def pick_file(self, path):
        dialog = self.dialog
        assert isinstance(dialog, QFileDialog)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        QTest.keyClick(dialog, Qt.Key.Key_Return)
        self.settle()

    def dismiss(self):
        """The text of the message in front, which is then closed."""
        assert isinstance(self.dialog, QMessageBox)
        text = self.dialog.text()
        self.press("Esc")
        return text

    def sign_in(self, name):
        self.type(name)
        self.press("Return")

    def show_rates(self, layer):
        """Gives the view that shows them."""
        page = self.workspace.results.rates
        self.press("Ctrl+5")
        self.choose(page.layer, layer)
        self.click(page.run)
        if self.dialog:
            self.click_text("Reveal")
        return page.view

    def go_to(self, seconds):
        self.press("G")
        self.type(str(seconds))
        self.press("Return")

    def point(self, row, seconds, pane=Pane.RIPPLE):
        geometry = self.workspace.traces.layout_now()
        return QPointF(
            geometry.x(pane, to_us(seconds)), geometry.top(row) + geometry.row_height / 2
        ).toPoint()

    def drag(self, row, start, stop, pane=Pane.RIPPLE, release=True):
        traces = self.workspace.traces
        QTest.mousePress(traces, LEFT, pos=self.point(row, start, pane))
        QTest.mouseMove(traces, self.point(row, stop, pane))
        if release:
            QTest.mouseRelease(traces, LEFT, pos=self.point(row, stop, pane))
        self.settle()

    def look(self):
        """Search the page, and stay on it until it counts as reviewed."""
        self.session.marking.note_searched()
        view, channel = self.session.viewport.view, self.session.viewport.channels[0]
        kind = view.panes[0].kind
        self.wait_until(lambda: self.session.marking.layer.coverage(kind)[channel].contains(*view.span))

    def screenshot(self, path):
        self.pause(0.05)
        assert (self.dialog or self.window).grab().save(str(path))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.leave()

    def leave(self):
        while self.dialog:
            self.dialog.done(0)
        self.window.runs.drain()
        self.pause(0)
        self.window.close()
        closed = not self.window.isVisible()
        self.window.deleteLater()
        self.pause(0)
        assert closed

    def _focus(self):
        return QApplication.focusWidget() or self.dialog or self.window
