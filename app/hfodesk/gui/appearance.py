"""Light or dark: as the system has it, unless the user chooses."""

from functools import partial

from PyQt6.QtGui import QColor, QPalette
from PyQt6.QtWidgets import QApplication

from hfodesk.gui.common import theme
from hfodesk.gui.common.commands import Commands
from hfodesk.gui.common.preferences import Preferences

# look: (buttons, window, fields, alternate rows, text)
_LOOKS = {
    "system": None,
    "light": ("#f4f5f7", "#eff0f2", "#ffffff", "#f6f7f9", "#14181f"),
    "dark": ("#363a42", "#26292f", "#1b1d22", "#22252b", "#dfe3ea"),
}


def bind_appearance_commands(commands: Commands, preferences: Preferences) -> None:
    def show(look: str) -> None:
        for name in _LOOKS:
            commands[f"look_{name}"].setChecked(name == look)
        QApplication.setPalette(_palette(_LOOKS.get(look)))
        theme.restyle()

    def choose(look: str) -> None:
        preferences.set("look", look)
        show(look)

    for name in _LOOKS:
        commands.bind(f"look_{name}", partial(choose, name), permanent=True)
    show(preferences.get("look", "system"))


def _palette(colours: tuple[str, ...] | None) -> QPalette:
    """An empty palette hands the choice back to the system."""
    if colours is None:
        return QPalette()
    buttons, window, fields, alternate, text = map(QColor, colours)
    palette, role = QPalette(buttons, window), QPalette.ColorRole
    palette.setColor(role.Base, fields)
    palette.setColor(role.AlternateBase, alternate)
    palette.setColor(role.Highlight, QColor("#2f74d0"))
    palette.setColor(role.HighlightedText, QColor("#ffffff"))
    palette.setColor(role.PlaceholderText, theme.faded(text, 130))
    for written in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(written, text)
        palette.setColor(QPalette.ColorGroup.Disabled, written, theme.faded(text, 100))
    return palette
