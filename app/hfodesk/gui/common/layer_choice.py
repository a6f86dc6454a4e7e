"""A choice among the study's layers that keeps itself up to date."""

from collections.abc import Callable

from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QComboBox

from hfodesk.errors import HfoDeskError
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.widgets import CheckList, narrow, refill
from hfodesk.marks import Role

_NONE = "There are no marks to go by. Mark the first minute, and tick its reviewers."
_TOO_FEW = (
    "Tick at least two layers. If there are too few: mark the first minute, switch reviewer, drop a "
    "colleague's layer file on the window, or run a detector."
)


class LayerChoice(QComboBox):
    def __init__(
        self, context: WorkspaceContext, *roles: Role, first: str = "", follows: bool = False
    ) -> None:
        """Layers are listed in the order of `roles`, and the reviewer's own first among visual ones.

        `first` is an entry before them that stands for no layer.
        One that `follows` turns to what the reviewer made last.
        """
        super().__init__()
        self._session, self._roles = context.session, roles
        self._first = [(first, None)] if first else []
        self._chosen_by_user = False
        narrow(self)
        self.activated.connect(self._note_choice)
        self._recent = context.recent if follows else []
        self.suggested: list[str] = []
        context.layers_changed.connect(self._list)
        context.recent_changed.connect(self._follow_recent if follows else self.suggest)
        self._list()

    def _follow_recent(self) -> None:
        self._chosen_by_user = False
        self._list()

    def suggest(self, *names: str) -> None:
        """The choice until the reviewer makes something new, unless they have chosen here themselves."""
        self.suggested = list(names)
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
        refill(self, [*self._first, *((name, name) for name in dict.fromkeys(names))])
        if not self._chosen_by_user:
            places = (self.findData(name) for name in [*self.suggested, *reversed(self._recent)])
            self.setCurrentIndex(next((place for place in places if place >= 0), 0))


class LayerChecks(CheckList):
    """Any number of layers; until the user says otherwise, those of the study's reviewers."""

    def __init__(
        self, context: WorkspaceContext, *roles: Role, usual: Callable[[], list[str]] | None = None
    ) -> None:
        super().__init__()
        self._session, self._roles = context.session, roles
        self._usual = usual or context.session.usual_reviewers
        self._touched = False
        self.setAccessibleName("Layers")
        self.itemChanged.connect(self._touch)
        context.layers_changed.connect(self._list)
        self._list()

    def chosen(self, at_least: int) -> list[str]:
        self._list()
        if len(self.checked()) < at_least:
            raise HfoDeskError(_TOO_FEW if at_least > 1 else _NONE)
        return self.checked()

    def showEvent(self, event: QShowEvent | None) -> None:
        self._list()

    def _touch(self) -> None:
        self._touched = True

    def _list(self) -> None:
        session, usual = self._session, self._usual()
        own = [session.reviewer] if not self._roles or Role.VISUAL in self._roles else []
        names = dict.fromkeys([*own, *usual, *(info.name for info in session.study.layers(*self._roles))])
        self.fill(names, self.checked() if self._touched else usual)
        self.fit_rows(4)
