"""Sending one's layer to a colleague, receiving theirs, and saving a picture of the page."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import QBuffer, QPoint
from PyQt6.QtGui import QPainter
from PyQt6.QtWidgets import QWidget

from hfodesk.files import write_bytes
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import FormDialog, ask, choose_file, choose_target
from hfodesk.gui.common.widgets import combo, form, label
from hfodesk.gui.transfer.setup_file import bind_setup_commands
from hfodesk.marks import Layer, Role
from hfodesk.reporting.saving import PICTURE_FORMATS
from hfodesk.workflows.transfer.layer_files import (
    LAYER_FORMATS,
    add_received,
    misfits,
    name_in_file,
    send_layer,
    worth_sending,
)


def bind_layer_file_commands(context: WorkspaceContext, page: QWidget) -> None:
    commands = context.commands
    bind_setup_commands(context, page)
    commands.bind("send_layer", lambda: _send_own(context, page))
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


def _send_own(context: WorkspaceContext, parent: QWidget) -> None:
    session = context.session
    layers = worth_sending(session.blinding.own_layers())

    def send(layer: Layer) -> None:
        def write(path: Path) -> None:
            context.jobs.run(
                parent,
                lambda _: send_layer(session.study, layer, path),
                lambda held: context.say(f"Wrote {path.name}, with {held}."),
            )

        choose_target(parent, "Send My Layer", f"{layer.name} {layer.fingerprint[:6]}", LAYER_FORMATS, write)

    if len(layers) == 1 or (session.validation and session.validation.layer.name == layers[0].name):
        send(layers[0])
    else:
        _WhichLayer(parent, layers, send).open()


class _WhichLayer(FormDialog):
    def __init__(self, parent: QWidget, layers: list[Layer], then: Callable[[Layer], None]) -> None:
        super().__init__(parent, "Send My Layer", "Send")
        self.layer = combo(
            (each.name if each.role is Role.VALIDATION else "My visual marks", each.name) for each in layers
        )
        self.setMinimumWidth(self.fontMetrics().height() * 24)
        self.body.addWidget(form({"Layer": self.layer}))
        self.body.addWidget(label("Verdicts take their run along, in the same file.", "hint"))
        self.accepted.connect(lambda: then(layers[self.layer.currentIndex()]))

    def submit(self) -> None:
        """Any choice will do."""


def add_layer_file(context: WorkspaceContext, parent: QWidget, path: Path) -> None:
    study = context.session.study

    def store(name: str, replace: bool) -> None:
        def done(run: str | None) -> None:
            context.layers_changed.emit()
            context.say(f'Added the layer "{name}"' + (f' and its run, "{run}".' if run else "."))

        context.session.end_discussion()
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

    def arrived(found: tuple[str, list[str]]) -> None:
        name, differences = found
        if differences:
            cure = "Only what both reviewed can be compared. File > Send the Study's Set-up gives them yours."
            ask(parent, "\n\n".join([*differences, cure]), {"Add It Anyway": lambda: checked(name)})
        else:
            checked(name)

    context.jobs.run(parent, lambda _: (name_in_file(study, path), misfits(study, path)), arrived)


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
