"""Sending the study's set-up to a colleague, and taking up theirs."""

from functools import partial
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import ask, choose_file, choose_target
from hfodesk.workflows.transfer.setup_file import SETUP_FORMATS, SUFFIX, apply_setup, read_setup, save_setup


def bind_setup_commands(context: WorkspaceContext, parent: QWidget) -> None:
    def write(path: Path) -> None:
        save_setup(context.session.study, path)
        context.say(f"Wrote {path.name}. It holds no marks.")

    # The recording's own name may be a patient's.
    name = f"set-up {context.session.study.recording.fingerprint[:6]}"
    filters, use = [f"Set-ups (*{SUFFIX})"], partial(use_setup_file, context, parent)
    context.commands.bind(
        "send_setup", lambda: choose_target(parent, "Send the Set-up", name, SETUP_FORMATS, write)
    )
    context.commands.bind("use_setup", lambda: choose_file(parent, "Use a Set-up", filters, use))


def use_setup_file(context: WorkspaceContext, parent: QWidget, path: Path) -> None:
    session = context.session
    setup = read_setup(session.study, path)

    def use() -> None:
        apply_setup(session.study, setup)
        session.follow_study()
        if session.study.settings.gains:
            session.use_agreed_gains()
        context.say(f"The study now has the set-up of {path.name}.")

    if setup.changes:
        lines = [
            "This set-up changes the study for all its reviewers. No mark is deleted.",
            "",
            *setup.changes,
        ]
        ask(parent, "\n".join(lines), {"Use This Set-up": use})
    else:
        context.say("The study has this set-up already.")
