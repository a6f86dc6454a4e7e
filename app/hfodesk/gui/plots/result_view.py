"""A result's tables, charts and sentences, one under another."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QScrollArea, QVBoxLayout, QWidget

from hfodesk.caveats import Caveat
from hfodesk.gui.common.caveats import CaveatsView
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import ask, choose_target
from hfodesk.gui.common.tables import Table
from hfodesk.gui.common.widgets import column, label, row, small_button
from hfodesk.gui.plots.heat_map import HeatMapView
from hfodesk.gui.plots.rate_map import RateMapView
from hfodesk.reporting.figures import WIDTHS
from hfodesk.reporting.items import Chart, Figure, HeatMap, Item, RateMap, ResultTable, Text
from hfodesk.reporting.saving import Source, formats_of, save_item

_MOST_ROWS = 12
_CHART_HEIGHT = 250


def save_to_file(
    context: WorkspaceContext,
    parent: QWidget,
    item: ResultTable | Figure,
    layers: Sequence[str],
    caveats: Sequence[Caveat],
    width: str = "double",
) -> None:
    source = Source(context.session.study.recording.fingerprint, layers, caveats)

    def write(path: Path) -> None:
        context.jobs.run(
            parent,
            lambda _: save_item(item, path, source, width),
            lambda _: context.say(f"Wrote {path.name}."),
        )

    choose_target(parent, "Save", item.title, formats_of(item), write)


class ResultView(QWidget):
    def __init__(self, context: WorkspaceContext, empty: str = "", chart_height: int = _CHART_HEIGHT) -> None:
        super().__init__()
        self._context, self._chart_height = context, chart_height
        self.items: Sequence[Item] = ()
        self.tables: dict[str, Table] = {}
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._content = QWidget()
        self._layout.addWidget(self._content)
        self.say(empty)

    def say(self, text: str, role: str = "hint") -> None:
        self.show_items([Text(text, role)] if text else [], ())

    def refuse(self, text: str) -> None:
        self.say(text, "warning")

    def show_items(
        self, items: Sequence[Item], layers: Sequence[str], caveats: Sequence[Caveat] = ()
    ) -> None:
        """`layers` are those that the items come from. A saved table names them, and the caveats."""
        self.items, self.tables, self._layers, self.caveats = items, {}, layers, caveats
        content = QWidget()
        layout = column(content, CaveatsView(caveats), margin=0)
        for item in items:
            if isinstance(item, Text):
                layout.addWidget(label(item.text, item.role))
                continue
            layout.addWidget(self._heading(item))
            body = self._body(item)
            if isinstance(body, Table):
                self.tables[item.title] = body
                body.fit_rows(_MOST_ROWS)
            elif isinstance(item, Chart):
                body.setFixedHeight(self._chart_height)
            layout.addWidget(body)
        self._layout.replaceWidget(self._content, content)
        self._content.hide()
        self._content.deleteLater()
        self._content = content

    def _heading(self, item: ResultTable | Figure) -> QWidget:
        return row(
            label(item.title, "heading"),
            small_button("Save…", partial(self._save, item)),
            small_button("Enlarge", partial(self._enlarge, item)),
        )

    def _save(self, item: ResultTable | Figure) -> None:
        save = partial(save_to_file, self._context, self, item, self._layers, self.caveats)
        if not isinstance(item, RateMap):
            save()
            return
        widths = {f"{name.title()} Column ({mm} mm)": partial(save, name) for name, mm in WIDTHS.items()}
        ask(self, "How wide should the figure be?", dict(widths))

    def _body(self, item: ResultTable | Figure) -> QWidget:
        if isinstance(item, Chart):
            from hfodesk.gui.plots.charts import chart_widget

            return chart_widget(item)
        if isinstance(item, HeatMap):
            return HeatMapView(item, self._context.visit)
        if isinstance(item, RateMap):
            return RateMapView(item, self._context.visit)
        assert isinstance(item, ResultTable)
        table = Table(item.title)
        table.show_lazily(item.headers, len(item.rows), item.texts)
        if item.places:
            visit = self._context.visit
            table.chosen.connect(lambda at: visit(item.places[at].span, item.places[at].channel))
        return table

    def _enlarge(self, item: ResultTable | Figure) -> None:
        dialog = QDialog(self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle(item.title)
        body = self._body(item)
        if isinstance(item, RateMap | HeatMap):
            area = QScrollArea()
            area.setWidgetResizable(True)
            # A bar that came and went would change the width, and so the height, for ever.
            area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
            area.setWidget(body)
            body = area
        column(dialog, CaveatsView(self.caveats), body).setStretchFactor(body, 1)
        dialog.resize(900, 620)
        dialog.show()
