"""Nothing is left behind without a question: unsaved marks, or a detector still running."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import ask, choose_folder


def when_safe(
    context: WorkspaceContext | None, parent: QWidget, then: Callable[[], object], ends_runs: bool = True
) -> None:
    if context is not None and not context.session.flush():
        choices = {
            "Save in Another Folder…": lambda: save_elsewhere(context, parent),
            "Discard Unsaved Marks": then,
        }
        ask(parent, f"Your latest marks are not saved. {context.session.save_problem}", choices)
    elif context is not None and ends_runs and context.runs.pending:
        ask(parent, "A detector is still running, and its result would be lost.", {"Stop It": then})
    else:
        then()


def save_elsewhere(context: WorkspaceContext, parent: QWidget) -> None:
    study = context.session.study

    def move(folder: Path) -> None:
        try:
            context.session.save_elsewhere(folder)
        finally:
            context.preferences.remember(study.recording.path, study.folder)
        context.say(f"The study is now kept in {study.folder}.")

    choose_folder(parent, "Keep the Study in Another Folder", move)
