"""Browse: its controls and commands, around the traces and the strip."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QComboBox, QToolBar, QWidget

from hfodesk.errors import HfoDeskError
from hfodesk.gui.browsing.strip import SlowWaveStrip
from hfodesk.gui.browsing.traces import BrowseTraces
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import ask, guarded
from hfodesk.gui.common.jobs import Job
from hfodesk.gui.common.widgets import action_button, column, label, refill, row
from hfodesk.gui.study.exclude_dialog import ExcludeDialog
from hfodesk.gui.viewing.annotations import AnnotationsDialog
from hfodesk.gui.viewing.go_to import GoToDialog
from hfodesk.marks import SECOND, Span, to_us
from hfodesk.plurals import counted
from hfodesk.recording.source import listed
from hfodesk.workflows.browsing.browser import ALL, CHOICES, Browser
from hfodesk.workflows.browsing.survey import slow_wave_power, suspect_channels
from hfodesk.workflows.session.activity import Activity
from hfodesk.workflows.viewing.viewport import AUTO, MAINS

HINT = "Drag to measure or select, or press M and move with J and L."
# A drag is not meant to the microsecond, and the interval's ends appear in every result.
_ROUNDED_FROM = 10 * SECOND
_WORDING: dict[str, tuple[str, Callable[[Any], str]]] = {
    "rows": ("Channels a page", lambda n: "All channels" if n == ALL else counted(n, "channel")),
    "length": ("Page length", lambda length: f"{length // SECOND} s"),
    "gain": ("Gain", lambda gain: f"{gain:g} µV/mm"),
    "high_pass": ("High-pass", lambda hz: f"HP {hz:g} Hz" if hz else "HP off"),
    "low_pass": ("Low-pass", lambda hz: f"LP {hz:g} Hz" if hz else "LP off"),
}


class BrowseView(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context, self._session = context, context.session
        session, commands = context.session, context.commands
        self.browser = browser = Browser(session)
        self.traces, self.strip = BrowseTraces(browser), SlowWaveStrip(browser)
        self._active = False
        self._surveyed: object = None
        self._jobs: list[Job] = []
        self._followed = session.viewport.view.start
        self._bar = QToolBar("Browse")
        for name, text in (("previous_page", "◀"), ("next_page", "▶"), ("go_to", "Go to")):
            self._bar.addWidget(action_button(commands[name], text))
        self.boxes = {
            name: self._choice(
                title, [(word(each), each) for each in CHOICES[name]], partial(self._set, name)
            )
            for name, (title, word) in _WORDING.items()
        }
        names: dict[object, str] = {None: "Keep hum", AUTO: "Remove hum"}
        removals = [(names.get(mains, f"Remove {mains} Hz"), mains) for mains in MAINS]
        self.hum = self._choice(
            "Mains hum removal", removals, lambda mains: session.viewport.set(mains=mains)
        )
        self._bar.addWidget(action_button(commands["fit_gains"], "Fit"))
        self.ruler, self.faults = label(wrap=False), label(role="warning")
        self.ruler.setMinimumWidth(1)
        actions = {"browse_larger": "Channel +", "browse_smaller": "Channel −"}
        actions |= {"browse_interval": "Set as Interval", "exclude": "Exclude…"}
        tools = row(
            self.ruler, None, *(action_button(commands[name], text) for name, text in actions.items())
        )
        self._fault_row = row(self.faults, action_button(commands["browse_suspects"], "Exclude Them…"))
        for part in (tools, self._fault_row):
            part.setContentsMargins(6, 2, 6, 2)
        layout = column(self, self._bar, self._fault_row, self.traces, tools, self.strip, margin=0)
        layout.setSpacing(0)
        layout.setStretchFactor(self.traces, 1)
        QWidget.setFocusProxy(self, self.traces)
        self.traces.opened.connect(guarded(self, self._open))
        self._fitted = False
        self.traces.page_read.connect(self._follow_page, Qt.ConnectionType.QueuedConnection)
        browser.changed.connect(self._follow)
        session.annotations.changed.connect(self._follow)
        for event in (session.viewport.changed, session.exclusions_changed):
            event.connect(self._follow_session)

    def enter(self) -> None:
        viewport, names = self._session.viewport, self._session.study.channels
        self._active, self._followed = True, viewport.view.start
        if viewport.channels and viewport.channels[0] in set(names) - set(self.browser.channels):
            self.browser.set(first=names.index(viewport.channels[0]))
        self.browser.centre(sum(viewport.view.span) // 2)
        self._follow_session()

    def leave(self) -> None:
        self._active = False
        self.browser.forget_pages()
        if self.strip.power is None:
            self._surveyed = None
            for job in self._jobs:
                job.cancel.set()

    def handlers(self) -> dict[str, Callable[[], object]]:
        browser, study, viewport = self.browser, self._session.study, self._session.viewport
        found: dict[str, Callable[[], object]] = {
            "first_page": lambda: browser.set(start=study.interval.start),
            "last_page": lambda: browser.set(start=study.interval.stop - browser.place.length),
            "go_to": lambda: GoToDialog(self, self._session, sum(browser.place.span) // 2, self._go).open(),
            "notch": lambda: viewport.set(mains=MAINS[(self.hum.currentIndex() + 1) % len(MAINS)]),
            "cursor_mark": lambda: browser.set(anchor=browser.cursor, cursor=browser.cursor),
            "deselect": lambda: browser.set(anchor=None, cursor=None, channel=None),
            "annotations": self._list_annotations,
            "exclude": self._exclude,
            "fit_gains": self._fit,
            "browse_open": self._open,
            "browse_interval": self._set_interval,
            "browse_suspects": self._exclude_suspects,
        }
        pairs: list[tuple[str, str, Callable[[int], object]]] = [
            ("next_page", "previous_page", browser.turn),
            ("next_half", "previous_half", lambda way: browser.turn(way / 2)),
            ("next_group", "previous_group", self._step_group),
            ("next_annotation", "previous_annotation", self._step_annotation),
            ("longer", "shorter", partial(browser.step, "length")),
            ("smaller_unfiltered", "larger_unfiltered", partial(browser.step, "gain")),
            ("cursor_down", "cursor_up", browser.step_channel),
            ("cursor_right", "cursor_left", lambda way: browser.move_cursor(way / 200)),
            ("cursor_far_right", "cursor_far_left", lambda way: browser.move_cursor(way / 10)),
            ("browse_more", "browse_fewer", partial(browser.step, "rows")),
            ("browse_larger", "browse_smaller", browser.enlarge_channel),
            ("browse_high_up", "browse_high_down", partial(browser.step, "high_pass")),
            ("browse_low_up", "browse_low_down", partial(browser.step, "low_pass")),
        ]
        for on, back, step in pairs:
            found |= {on: partial(step, 1), back: partial(step, -1)}
        return found

    def _choice(
        self, name: str, choices: Sequence[tuple[str, object]], choose: Callable[[Any], object]
    ) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName(name)
        box.setToolTip(name)
        box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        refill(box, choices)
        box.activated.connect(guarded(self, lambda: choose(box.currentData())))
        self._bar.addWidget(box)
        return box

    def _set(self, name: str, value: object) -> None:
        self.browser.set(**{name: value})

    def _go(self, time: int) -> None:
        self.browser.set(start=time - self.browser.place.length // 2, cursor=time)

    def _step_group(self, way: int) -> None:
        self.browser.set(first=self.browser.place.first + way * self.browser.place.rows)

    def _list_annotations(self) -> None:
        if not self._session.annotations.all:
            raise HfoDeskError("This recording has no annotations of its own.")
        dialog = AnnotationsDialog(self, self._session.annotations)
        dialog.accepted.connect(lambda: self._go(sum(self._session.viewport.view.span) // 2))
        dialog.open()

    def _step_annotation(self, way: int) -> None:
        place = self.browser.place
        now = self.browser.cursor if place.cursor == self.browser.cursor else place.start - (way > 0)
        notes = self._session.annotations.all[::way]
        if found := next((each for each in notes if (to_us(each.start) - now) * way > 0), None):
            self._go(to_us(found.start))
            self._context.say(f"{found.start:.3f} s: {found.text}")
        else:
            self._context.say(f"No {'later' if way > 0 else 'earlier'} annotation.")

    def _open(self) -> None:
        time, channel = self.browser.cursor, self.browser.place.channel or self.browser.channels[0]
        self._session.viewport.centre(Span(time, time), channel)
        self._session.choose_activity(Activity.MARKING_HFOS)

    def _set_interval(self) -> None:
        if (span := self.browser.place.selection) is None:
            raise HfoDeskError("Select a span first: drag over the traces or the strip.")
        if span.length >= _ROUNDED_FROM:
            rounded = Span(*(round(end / SECOND) * SECOND for end in span))
            whole = self._session.study.whole
            span = Span(
                rounded.start, whole.stop if span.stop == whole.stop else min(rounded.stop, whole.stop)
            )

        def save() -> None:
            self._session.study.configure(interval=None if span == self._session.study.whole else span)
            self._session.follow_study()
            self.browser.set(anchor=None, start=span.start)

        question = f"Make {span} the interval for all reviewers? No mark is lost."
        if self._session.study.settings.steps_done:
            question += " Its first minute will have to be marked and compared anew."
        ask(self, question, {"Set as Interval": save})

    def _exclude(self) -> None:
        place = self.browser.place
        dialog = ExcludeDialog(self, self._session, place.channel)
        if place.channel is None and place.selection:
            dialog.channels.fill(self._session.study.channels, self._session.study.channels)
        if place.selection:
            dialog.span.show_span(place.selection)
        dialog.open()

    def _suspects(self) -> dict[str, str]:
        """Those that are not excluded yet."""
        study = self._session.study
        gone = study.excluded(self.browser.suspects)
        return {
            name: fault
            for name, fault in self.browser.suspects.items()
            if not gone[name].contains(*study.whole)
        }

    def _exclude_suspects(self) -> None:
        if not (suspects := self._suspects()):
            raise HfoDeskError("No channel looks flat, noisy or full of hum.")
        dialog = ExcludeDialog(self, self._session, None)
        dialog.channels.fill(self._session.study.channels, suspects)
        dialog.open()

    def _follow_session(self) -> None:
        if not self._active:
            return
        study, view = self._session.study, self._session.viewport.view
        # A panel has sent the view somewhere.
        if view.start != self._followed:
            self._followed = view.start
            self.browser.centre(sum(view.span) // 2)
        if (state := (study.channels, study.settings.units, study.settings.bad)) != self._surveyed:
            self._surveyed = state
            self._survey()
        suspects = [f"{name} ({fault})" for name, fault in self._suspects().items()]
        self.faults.setText(f"These channels look faulty: {listed(suspects)}.")
        self._fault_row.setVisible(bool(suspects))
        self.browser.set()

    def _survey(self) -> None:
        recording, names, say = self._session.study.recording, self._session.study.channels, self._context.say
        for job in self._jobs:
            job.cancel.set()
        self.browser.forget_pages()
        self.browser.suspects = {}
        self.strip.show_power(None)

        def point_out(suspects: dict[str, str]) -> None:
            self.browser.suspects = suspects
            self._follow_session()

        run = self._context.reading.run
        self._jobs = [
            run(self, lambda _: suspect_channels(recording, names), point_out, say),
            run(self, lambda job: slow_wave_power(recording, names, job.cancel), self.strip.show_power, say),
        ]

    def _fit(self) -> None:
        if self.traces.page and (gain := self.traces.page.fitting_gain(self.traces.row_millimetres)):
            self.browser.set(gain=gain)

    def _follow_page(self) -> None:
        if not self._fitted:
            self._fitted = True
            self._fit()
        self._measure()

    def _measure(self) -> None:
        self.ruler.setText(self.browser.ruler(self.traces.page) or HINT)

    def _follow(self) -> None:
        if not self._active:
            return
        for name, box in self.boxes.items():
            box.setCurrentIndex(CHOICES[name].index(getattr(self.browser.place, name)))
        self.hum.setCurrentIndex(MAINS.index(self._session.viewport.view.mains))
        self._measure()
        self.traces.update()
        self.strip.update()
