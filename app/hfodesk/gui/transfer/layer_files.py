"""Sending one's layer to a colleague, receiving theirs, and saving a picture of the page."""

from pathlib import Path

from PyQt6.QtCore import QBuffer, QPoint
from PyQt6.QtGui import QPainter
from PyQt6.QtWidgets import QWidget

from hfodesk.files import write_bytes
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import ask, choose_file, choose_target
from hfodesk.reporting.saving import PICTURE_FORMATS
from hfodesk.workflows.transfer.layer_files import LAYER_FORMATS, add_received, name_in_file, send_layer


def bind_layer_file_commands(context: WorkspaceContext, page: QWidget) -> None:
    session, commands = context.session, context.commands

    def send(path: Path) -> None:
        context.jobs.run(
            page,
            lambda _: send_layer(session.study, session.marking.layer, path),
            lambda _: context.say(f"Wrote {path.name}."),
        )

    commands.bind(
        "send_layer",
        lambda: choose_target(page, "Send My Layer", session.reviewer, LAYER_FORMATS, send),
    )
    commands.bind(
        "add_layer",
        lambda: choose_file(
            page,
            "Add a Layer",
            [f"{title}s (*{suffix})" for suffix, title in LAYER_FORMATS.items()],
            lambda path: add_layer_file(context, page, path),
        ),
    )
    commands.bind(
        "save_page",
        lambda: choose_target(
            page, "Save This Page", "page", PICTURE_FORMATS, lambda path: save_picture(page, path)
        ),
    )


def add_layer_file(context: WorkspaceContext, parent: QWidget, path: Path) -> None:
    study = context.session.study

    def store(name: str, replace: bool) -> None:
        def done(_: None) -> None:
            context.layers_changed.emit()
            context.say(f'Added the layer "{name}".')

        context.jobs.run(parent, lambda _: add_received(study, path, name, replace), done)

    def checked(name: str) -> None:
        if study.find(name) is None:
            store(name, False)
            return
        choices = {
            "Keep Both": lambda: store(study.free_name(name), False),
            "Replace It": lambda: store(name, True),
        }
        ask(parent, f'The study already has a layer named "{name}".', dict(choices))

    context.jobs.run(parent, lambda _: name_in_file(study, path), checked)


def save_picture(widget: QWidget, path: Path) -> None:
    held = QBuffer()
    if path.suffix.lower() == ".svg":
        from PyQt6.QtSvg import QSvgGenerator

        drawing = QSvgGenerator()
        drawing.setOutputDevice(held)
        drawing.setSize(widget.size())
        drawing.setViewBox(widget.rect())
        drawing.setResolution(widget.logicalDpiX())
        with QPainter(drawing) as painter:
            widget.render(painter, QPoint())
    else:
        widget.grab().save(held, "PNG")
    write_bytes(path, held.data().data())
