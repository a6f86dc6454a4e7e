"""Importing marks: a preview of the rows, with every guess open to correction."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QScrollArea,
    QWidget,
)

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import FormDialog, inform
from hfodesk.gui.common.jobs import Job
from hfodesk.gui.common.tables import Table
from hfodesk.gui.common.widgets import SpanPicker, column, combo, form, label, refill, row, seconds_box
from hfodesk.marks import Kind
from hfodesk.plurals import counted
from hfodesk.workflows.transfer.marks import ImportOptions, Preview, import_unseen, preview_import

_COLUMNS = {"onset": "Start", "duration": "Duration", "end": "End", "channel": "Channel", "kind": "Kind"}
_UNITS = {"s": "Seconds", "ms": "Milliseconds", "us": "Microseconds", "samples": "Samples"}
_ENCODINGS = {
    "UTF-8": "utf-8",
    "Western": "cp1252",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Japanese": "cp932",
    "Chinese": "gbk",
    "Korean": "cp949",
}
_CHOOSE = ("Choose…", None)


class ImportDialog(FormDialog):
    def __init__(self, context: WorkspaceContext, parent: QWidget, path: Path, preview: Preview) -> None:
        super().__init__(parent, f"Import {path.name}", "Import")
        self._context, self._owner, self._path = context, parent, path
        # Only what the user has corrected; the rest is guessed afresh each time.
        self._options = ImportOptions()
        self._loading: Job | None = None
        self.title, self.table = label(role="heading", wrap=False), Table("Rows")
        self.messages = QPlainTextEdit()
        self.messages.setReadOnly(True)
        self.messages.setTabChangesFocus(True)
        self.messages.setFixedHeight(5 * self.fontMetrics().height())
        self.kinds: dict[str, QComboBox] = {}
        self._kinds = QScrollArea()
        self._kinds.setWidgetResizable(True)
        self._kinds.setFrameShape(QFrame.Shape.NoFrame)
        labels = QWidget()
        column(labels, label("Labels", "heading"), self._kinds, margin=0)
        sides = QHBoxLayout()
        sides.setSpacing(16)
        for side in (self._columns_side(), labels, self._layer_side()):
            sides.addWidget(side, 1)
        self.body.addWidget(row(self.title, *self._reading_choices()))
        self.body.addWidget(self.table, 1)
        self.body.addLayout(sides)
        self.body.addWidget(self.messages)
        self.resize(980, 640)
        self.name.setFocus()
        self._show(preview)

    def submit(self) -> None:
        context, owner = self._context, self._owner
        name = context.session.study.new_name(self.name.text())
        span = self.span.span() if self.span.choice.currentIndex() else None
        run = partial(import_unseen, context.session.study, self._path, name, span, self._options)

        def done(lines: list[str]) -> None:
            context.layers_changed.emit()
            inform(owner, "\n\n".join(lines[:15]))

        context.jobs.run(owner, lambda _: run(), done)

    def _reading_choices(self) -> list[QWidget | None]:
        self.sheet = self._choice("sheet")
        self.decimal = self._choice(
            "decimal", [("Decimal sign: guess", None), ("Decimal point", "."), ("Decimal comma", ",")]
        )
        self.encoding = self._choice("encoding", [("Encoding: guess", None), *_ENCODINGS.items()])
        for box in (self.sheet, self.decimal, self.encoding):
            box.setMinimumContentsLength(16)
        return [None, self.sheet, self.decimal, self.encoding]

    def _columns_side(self) -> QWidget:
        self.columns = {field: self._choice(field) for field in _COLUMNS}
        self.unit = self._choice("unit", [_CHOOSE, *((text, unit) for unit, text in _UNITS.items())])
        self.first_sample = self._choice("first_sample", [_CHOOSE, ("Sample 0", 0), ("Sample 1", 1)])
        fields: dict[str, QWidget] = {text: self.columns[field] for field, text in _COLUMNS.items()}
        side = QWidget()
        column(
            side,
            label("Columns", "heading"),
            form(fields | {"Times in": self.unit, "From": self.first_sample}),
            None,
            margin=0,
        )
        return side

    def _layer_side(self) -> QWidget:
        study = self._context.session.study
        self.name = QLineEdit(study.free_name(self._path.stem[:100]))
        self.span = SpanPicker(
            study,
            {
                "As the file says, else assume": lambda: study.whole,
                "The first minute": lambda: study.first_minute,
            },
        )
        self.channel = self._choice(
            "default_channel", [("None", None), *((name, name) for name in study.montage_channels)]
        )
        self.length, self.offset = seconds_box(60), seconds_box(study.recording.duration)
        self.offset.setMinimum(-1e9)
        self.length.editingFinished.connect(
            lambda: self._correct(default_duration=self.length.value() or None)
        )
        self.offset.editingFinished.connect(lambda: self._correct(offset=self.offset.value() or None))
        self.detected, self.skip = QCheckBox("A detector made these"), QCheckBox("Skip the rows listed below")
        self.detected.clicked.connect(lambda on: self._correct(detected=on))
        self.skip.toggled.connect(lambda on: self._correct(skip_bad_rows=on))
        fields = {
            "&Name": self.name,
            "Reviewed": self.span,
            "If no channel": self.channel,
            "If no duration": self.length,
            "Add to times": self.offset,
        }
        side = QWidget()
        column(side, label("Layer", "heading"), form(fields), self.detected, self.skip, None, margin=0)
        return side

    def _choice(self, field: str, choices: list[Any] | None = None) -> QComboBox:
        box = combo(choices or [])
        box.activated.connect(lambda: self._correct(**{field: box.currentData()}))
        return box

    def _correct(self, **changes: Any) -> None:
        options = replace(self._options, **changes)
        if options == self._options:
            return
        self._options = options
        if self._loading is not None:
            self._loading.cancel.set()
        self.confirm.setEnabled(False)
        look = partial(preview_import, self._context.session.study, self._path, options)
        self._loading = self._context.jobs.run(self, lambda _: look(), self._show, self.messages.setPlainText)

    def _show(self, preview: Preview) -> None:
        guessed, width = preview.options, len(preview.headers)
        self.title.setText(f"{preview.format}: {counted(len(preview.marks), 'mark')} can be placed")
        self.table.show_rows(preview.headers, [[*cells, *[""] * width][:width] for cells in preview.rows])
        for field, box in self.columns.items():
            refill(box, [("None", ""), *((name, name) for name in preview.headers)])
            box.setCurrentIndex(max(box.findData(getattr(guessed, field)), 0))
        refill(self.sheet, ((name, name) for name in preview.sheets))
        self.sheet.setCurrentIndex(max(self.sheet.findData(guessed.sheet), 0))
        self.sheet.setVisible(len(preview.sheets) > 1)
        self.unit.setCurrentIndex(max(self.unit.findData(guessed.unit), 0))
        self.first_sample.setCurrentIndex(max(self.first_sample.findData(guessed.first_sample), 0))
        self.first_sample.setEnabled(guessed.unit == "samples")
        self.detected.setChecked(bool(guessed.detected))
        self._show_labels(preview)
        self.messages.setPlainText(
            "\n".join([*preview.problems, *preview.warnings]) or "Every row can be placed."
        )
        self.confirm.setEnabled(not preview.problems)

    def _show_labels(self, preview: Preview) -> None:
        if list(preview.labels) != list(self.kinds) or self._kinds.widget() is None:
            choices = [
                _CHOOSE,
                *((kind.label, kind.value) for kind in Kind),
                ("Ripple and fast ripple", "ripple+fast_ripple"),
                ("Skip these", "skip"),
            ]
            self.kinds = {text: combo(choices) for text in preview.labels}
            for text, box in self.kinds.items():
                box.activated.connect(partial(self._correct_label, text))
            self._kinds.setWidget(_labelled(self.kinds))
        for text, kind in preview.labels.items():
            self.kinds[text].setCurrentIndex(max(self.kinds[text].findData(kind), 0))

    def _correct_label(self, text: str) -> None:
        kinds = {**self._options.kinds, text: self.kinds[text].currentData()}
        self._correct(kinds={name: kind for name, kind in kinds.items() if kind})


def _labelled(boxes: dict[str, QComboBox]) -> QWidget:
    """Labels come from the file, so they go in as plain text."""
    holder = QWidget()
    layout = QFormLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    for text, box in boxes.items():
        layout.addRow(label(text[:24] or "(no label)", wrap=False), box)
    return holder
