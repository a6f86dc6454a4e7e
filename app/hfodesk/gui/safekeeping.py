"""Nothing is left behind without a question: unsaved marks, or a detector still running."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common.context import Desk
from hfodesk.gui.common.dialogs import ask, choose_folder


def when_safe(desk: Desk | None, parent: QWidget, then: Callable[[], object], ends_runs: bool = True) -> None:
    if desk is not None and not desk.session.flush():
        choices = {
            "Save in Another Folder…": lambda: save_elsewhere(desk, parent),
            "Discard Unsaved Marks": then,
        }
        ask(parent, f"Your latest marks are not saved. {desk.session.save_problem}", choices)
    elif desk is not None and ends_runs and desk.runs.pending:
        ask(parent, "A detector is still running, and its result would be lost.", {"Stop It": then})
    else:
        then()


def save_elsewhere(desk: Desk, parent: QWidget) -> None:
    study = desk.session.study

    def move(folder: Path) -> None:
        try:
            desk.session.save_elsewhere(folder)
        finally:
            desk.preferences.remember(study.recording.path, study.store.folder)
        desk.say(f"The study is now kept in {study.store.folder}.")

    choose_folder(parent, "Keep the Study in Another Folder", move)
