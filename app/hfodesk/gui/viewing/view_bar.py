"""The bar above the traces, and the commands that move and change the view."""

from collections.abc import Callable, Sequence
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QComboBox, QToolBar

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.widgets import action_button, refill, tooltip
from hfodesk.gui.viewing.canvas import TraceCanvas
from hfodesk.gui.viewing.go_to import GoToDialog
from hfodesk.gui.viewing.pacer import Pacer
from hfodesk.marks import to_seconds
from hfodesk.workflows.marking.visual import WIDEST_HFO_PAGE
from hfodesk.workflows.viewing.pages import Page
from hfodesk.workflows.viewing.viewport import (
    AUTO,
    GAINS,
    MAINS,
    PAGE_LENGTHS,
    Pane,
    group_name,
)


class ViewBar(QToolBar):
    def __init__(self, context: WorkspaceContext, canvas: TraceCanvas) -> None:
        super().__init__("View")
        self._context, self._canvas = context, canvas
        self._viewport = viewport = context.session.viewport
        self._listed: tuple[str, ...] | None = None
        self._bind()
        for name, text in (("previous_page", "◀"), ("next_page", "▶")):
            self.addWidget(action_button(context.commands[name], text))
        self.pacer = Pacer(context, canvas)
        self.addWidget(self.pacer)
        self.addWidget(action_button(context.commands["go_to"], "Go to"))
        self.group = self._choice("Channels in view", [], lambda first: viewport.set(first_channel=first))
        lengths = [(f"{to_seconds(length):g} s", length) for length in PAGE_LENGTHS]
        self.length = self._choice("Window length", lengths, self._set_length)
        self.addSeparator()
        self.gains = {
            pane: self._choice(
                f"Gain, {pane.label}",
                [
                    (f"{f'{pane.cutoff:g} Hz' if pane.cutoff else 'Raw'}: {gain:g} µV/mm", gain)
                    for gain in GAINS
                ],
                partial(viewport.set_gain, pane),
            )
            for pane in Pane
        }
        self._gain_slots = dict(zip(Pane, self.actions()[-len(Pane) :], strict=True))
        self.addWidget(action_button(context.commands["fit_gains"], "Fit"))
        self.addSeparator()
        names: dict[object, str] = {None: "Keep hum", AUTO: "Remove hum"}
        removals = [(names.get(mains, f"Remove {mains} Hz"), mains) for mains in MAINS]
        self.hum = self._choice("Mains hum removal", removals, lambda mains: viewport.set(mains=mains))
        self.addWidget(action_button(context.commands["beside"], "Unfiltered"))
        viewport.changed.connect(self._follow)
        self._follow()

    def _bind(self) -> None:
        viewport, session, study = self._viewport, self._context.session, self._context.session.study
        handlers: dict[str, Callable[[], object]] = {
            "next_half": partial(viewport.turn, 0.5),
            "previous_half": partial(viewport.turn, -0.5),
            "first_page": lambda: viewport.set(start=study.interval.start),
            "last_page": lambda: viewport.set(start=study.interval.stop - viewport.view.span.length),
            "go_to": lambda: GoToDialog(self, session).open(),
            "next_mark": partial(self._step_mark, True),
            "previous_mark": partial(self._step_mark, False),
            "next_group": partial(viewport.step_group, 1),
            "previous_group": partial(viewport.step_group, -1),
            "beside": lambda: viewport.set(unfiltered_beside=not viewport.view.unfiltered_beside),
            "longer": partial(self._step_length, 1),
            "shorter": partial(self._step_length, -1),
            "notch": lambda: viewport.set(mains=MAINS[(self.hum.currentIndex() + 1) % len(MAINS)]),
            "agreed_gains": session.use_agreed_gains,
            "fit_gains": self._fit_gains,
        }
        for pane in Pane:
            handlers[f"larger_{pane}"] = partial(viewport.enlarge, pane, 1)
            handlers[f"smaller_{pane}"] = partial(viewport.enlarge, pane, -1)
        for name, handler in handlers.items():
            self._context.commands.bind(name, handler)

    def _choice(
        self, name: str, choices: Sequence[tuple[str, object]], choose: Callable[..., object]
    ) -> QComboBox:
        box = QComboBox()
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        box.setAccessibleName(name)
        box.setToolTip(tooltip(name))
        # The keys stay with the traces; each of these has a command too.
        box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        refill(box, choices)
        box.activated.connect(lambda: choose(box.currentData()))
        self.addWidget(box)
        return box

    def _step_mark(self, forward: bool) -> None:
        if not self._context.session.step_mark(forward):
            self._context.say(f"No {'later' if forward else 'earlier'} mark.")

    def _set_length(self, length: int) -> None:
        self._viewport.set(split_length=length)
        if length > WIDEST_HFO_PAGE:
            self._context.say("Pages wider than 1.2 s do not count as reviewed.")

    def _step_length(self, steps: int) -> None:
        self._set_length(PAGE_LENGTHS[min(max(self.length.currentIndex() + steps, 0), len(PAGE_LENGTHS) - 1)])

    def _fit_gains(self) -> None:
        page = self._canvas.page
        if isinstance(page, Page):
            fitted = {pane: gain for pane in page.curves if (gain := page.fitting_gain(pane))}
            self._viewport.set(gains={**self._viewport.view.gains, **fitted})

    def _follow(self) -> None:
        viewport, view, commands = self._viewport, self._viewport.view, self._context.commands
        if self._listed != viewport.all_channels:
            self._listed = viewport.all_channels
            names = map(group_name, viewport.groups)
            refill(self.group, list(zip(names, viewport.group_starts, strict=False)))
        self.group.setCurrentIndex(viewport.group)
        self.length.setCurrentIndex(self.length.findData(view.span.length))
        self.length.setEnabled(not view.spike_page)
        self.hum.setCurrentIndex(MAINS.index(view.mains))
        for pane, box in self.gains.items():
            box.setCurrentIndex(GAINS.index(view.gains[pane]))
            self._gain_slots[pane].setVisible(pane in view.panes)
        commands["beside"].setChecked(view.unfiltered_beside)
