"""Which other layers are drawn under the traces, and in what colour."""

import html

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QLabel

from hfodesk.gui.common import theme
from hfodesk.workflows.blinding.overlays import Overlays


class Legend(QLabel):
    def __init__(self, overlays: Overlays) -> None:
        super().__init__()
        self._overlays = overlays
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setWordWrap(True)
        self.setContentsMargins(10, 2, 10, 2)
        self.hide()
        overlays.changed.connect(self._follow)

    def _follow(self) -> None:
        shown = sorted(self._overlays.shown.values(), key=lambda overlay: overlay.lane)
        entries = [
            f'<b style="color: {theme.lane_colour(overlay.lane).name()}">▬ {html.escape(overlay.name)}</b>'
            for overlay in shown
        ]
        key = (
            "A filled bar is an HFO, a hollow one a baseline, a crossed one a spike or an artifact. "
            "Dotted means rejected."
        )
        self.setText(" &nbsp; ".join([*entries, key]))
        self.setVisible(bool(shown))
