"""What the window shows until a recording is open."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QGridLayout, QPushButton, QWidget

from hfodesk.gui.common.commands import Commands
from hfodesk.gui.common.widgets import button, caption, column, label, row
from hfodesk.gui.help import PURPOSE, RESEARCH_ONLY


class StartScreen(QWidget):
    def __init__(self, commands: Commands, open_file: Callable[[Path], object]) -> None:
        super().__init__()
        self._open_file = open_file
        self.open = button("Open a Recording…", commands["open"].trigger)
        self.open_folder = button("Open a Folder…", commands["open_folder"].trigger)
        self.demo = button("Try the Demo", commands["demo"].trigger)
        self.recent: list[QPushButton] = []
        self._recent_title = label("Recent", "heading")
        recent = QWidget()
        self._recent_list = column(recent, self._recent_title, margin=0)
        self._recent_list.setSpacing(0)
        card = QWidget()
        card.setFixedWidth(520)
        drop = label("Or drop a recording, a folder or a BIDS data set anywhere on this window.", "hint")
        ways_in = row(self.open, self.open_folder, self.demo, None)
        parts = (label("HFO Desk", "title"), label(PURPOSE), ways_in, drop, recent)
        column(card, *parts, label(RESEARCH_ONLY, "hint")).setSpacing(14)
        QGridLayout(self).addWidget(card, 0, 0, Qt.AlignmentFlag.AlignCenter)

    def show_recent(self, paths: Sequence[Path]) -> None:
        for old in self.recent:
            old.deleteLater()
        self.recent = [
            button(caption(path.name), partial(self._open_file, path), str(path)) for path in paths
        ]
        for entry in self.recent:
            entry.setProperty("role", "link")
            self._recent_list.addWidget(entry)
        self._recent_title.setVisible(bool(paths))
