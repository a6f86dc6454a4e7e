"""The montage editor: pairs and their order, grids, bad contacts and units."""

from collections.abc import Callable

from PyQt6.QtCore import QSignalBlocker
from PyQt6.QtWidgets import QAbstractItemView, QHBoxLayout, QListWidget, QListWidgetItem, QSpinBox, QWidget

from hfodesk.errors import HfoDeskError
from hfodesk.gui.common.dialogs import FormDialog
from hfodesk.gui.common.widgets import CheckList, button, column, combo, form, label, row
from hfodesk.recording import MONTAGES, UNITS, electrodes
from hfodesk.recording.source import listed
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.study.montage import MontageDraft
from hfodesk.workflows.study.study import CUSTOM


class MontageDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Montage and Units", "Save")
        self._session, self._draft = session, MontageDraft.of(session.study)
        sides = QHBoxLayout()
        sides.setSpacing(18)
        sides.addWidget(self._channels_side(), 1)
        sides.addWidget(self._contacts_side(), 1)
        self.body.addWidget(
            label("Saved with the study, so every reviewer sees the same. No mark is lost.", "hint")
        )
        self.body.addLayout(sides)
        self.resize(760, 560)
        self._show()

    def submit(self) -> None:
        self._draft.save()
        self._session.follow_study()

    def _channels_side(self) -> QWidget:
        draft, names = self._draft, [contact.name for contact in self._session.study.recording.contacts]
        self.montage = combo((name.capitalize(), name) for name in (*MONTAGES, CUSTOM))
        self.montage.activated.connect(self._doing(lambda: draft.start_from(self.montage.currentData())))
        self.channels = QListWidget()
        self.channels.setAccessibleName("Channels")
        self.first, self.second = (
            combo((name, name) for name in names),
            combo([("nothing", None), *((n, n) for n in names)]),
        )
        self.first.setAccessibleName("First contact")
        self.second.setAccessibleName("Second contact")
        editing = row(
            button("Up", self._on_channel(lambda place: draft.move(place, -1))),
            button("Down", self._on_channel(lambda place: draft.move(place, 1))),
            button("Remove", self._on_channel(draft.remove)),
        )
        side = QWidget()
        adding = row(
            self.first, label("minus", wrap=False), self.second, button("Add", self._doing(self._add))
        )
        column(
            side,
            label("Channels", "heading"),
            form({"&Montage": self.montage}),
            self.channels,
            editing,
            adding,
            margin=0,
        )
        return side

    def _contacts_side(self) -> QWidget:
        draft, recording = self._draft, self._session.study.recording
        self.contacts = CheckList()
        self.contacts.setAccessibleName("Bad contacts")
        self.contacts.fill(
            (c.name for c in recording.contacts), (c.name for c in recording.contacts if c.bad)
        )
        self.contacts.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.contacts.itemChanged.connect(lambda item: self._doing(lambda: self._tick(item))())
        self.unit = combo([("As the file says", None), *((unit.replace("u", "µ"), unit) for unit in UNITS)])
        self.units = label(role="hint")
        self.electrode = combo((f"{name} ({len(own)})", name) for name, own in electrodes(recording).items())
        self.grid_width = QSpinBox()
        self.grid_width.setRange(0, 64)
        self.grid_width.setSpecialValueText("not a grid")
        self.electrode.currentIndexChanged.connect(self._show_grid)
        self._show_grid()
        self.grid_width.setEnabled(bool(self.electrode.count()))
        self.grid_width.valueChanged.connect(
            self._doing(lambda: draft.set_grid(self.electrode.currentData(), self.grid_width.value()))
        )
        self.unit.activated.connect(self._doing(self._set_unit))
        side = QWidget()
        settings = form({"Grid width": row(self.electrode, self.grid_width), "Unit": self.unit})
        column(
            side,
            label("Contacts: tick the bad ones", "heading"),
            self.contacts,
            settings,
            self.units,
            margin=0,
        )
        return side

    def _doing(self, change: Callable[[], object]) -> Callable[..., None]:
        def slot(*_: object) -> None:
            place = self.channels.currentRow()
            try:
                result = change()
            except HfoDeskError as error:
                self.show_problem(str(error))
            else:
                self.show_problem("")
                place = result if isinstance(result, int) else place
            self._show(place)

        return slot

    def _on_channel(self, change: Callable[[int], object]) -> Callable[..., None]:
        return self._doing(lambda: change(self.channels.currentRow()) if self.channels.count() else None)

    def _add(self) -> int:
        place = self.channels.currentRow() + 1
        self._draft.add(self.first.currentData(), self.second.currentData(), place)
        return place

    def _tick(self, item: QListWidgetItem) -> None:
        self._draft.set_bad(item.text(), item.text() in self.contacts.checked())

    def _set_unit(self) -> None:
        brain = [contact.name for contact in self._session.study.recording.contacts if contact.brain]
        for name in [item.text() for item in self.contacts.selectedItems()] or brain:
            self._draft.units.pop(name, None)
            self._draft.units |= {name: self.unit.currentData()} if self.unit.currentData() else {}

    def _show_grid(self) -> None:
        with QSignalBlocker(self.grid_width):
            self.grid_width.setValue(self._draft.grids.get(self.electrode.currentData(), 0))

    def _show(self, place: int = 0) -> None:
        draft = self._draft
        self.montage.setCurrentIndex(self.montage.findData(draft.montage))
        self.channels.clear()
        self.channels.addItems(draft.channels)
        self.channels.setCurrentRow(min(max(place, 0), len(draft.channels) - 1))
        changed = f" Set: {listed([' '.join(pair) for pair in draft.units.items()])}." if draft.units else ""
        self.units.setText(
            f"The unit that the numbers are really in: for the highlighted contacts, or else all.{changed}"
        )
