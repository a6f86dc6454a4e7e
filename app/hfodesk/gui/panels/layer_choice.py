"""A choice among the study's layers that keeps itself up to date."""

from PyQt6.QtWidgets import QComboBox

from hfodesk.gui.desk import Desk
from hfodesk.gui.widgets import narrow, refill
from hfodesk.marks import Role


class LayerChoice(QComboBox):
    def __init__(self, desk: Desk, *roles: Role) -> None:
        """Layers are listed in the order of `roles`, and the reviewer's own first among visual ones."""
        super().__init__()
        self._session, self._roles = desk.session, roles
        self._chosen_by_user = False
        narrow(self)
        self.activated.connect(self._note_choice)
        desk.layers_changed.connect(self._list)
        self._list()

    def choose(self, name: str) -> None:
        self._chosen_by_user = True
        self.setCurrentIndex(self.findData(name))

    def _note_choice(self) -> None:
        self._chosen_by_user = True

    def _list(self) -> None:
        names: list[str] = []
        for role in self._roles:
            names += [self._session.reviewer] if role is Role.VISUAL else []
            names += [info.name for info in self._session.study.layers(role)]
        refill(self, ((name, name) for name in dict.fromkeys(names)))
        if not self._chosen_by_user:
            self.setCurrentIndex(0)
