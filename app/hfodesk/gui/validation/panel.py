"""The Validate panel: one candidate, one key."""

from functools import partial

from PyQt6.QtWidgets import QGridLayout, QProgressBar, QSizePolicy, QStackedWidget, QWidget

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import guarded
from hfodesk.gui.common.result_view import ResultView
from hfodesk.gui.common.widgets import action_button, button, column, combo, label, refill, row
from hfodesk.gui.plots.closeup import CloseupView
from hfodesk.gui.validation.gallery import Gallery
from hfodesk.gui.validation.setup import ValidationSetup
from hfodesk.marks import Mark
from hfodesk.marks.verdicts import Verdict
from hfodesk.reporting.items import Item
from hfodesk.reporting.verdicts import audit_items, verdict_concordance_items
from hfodesk.reporting.wording import describe_candidate, duration_text
from hfodesk.workflows.blinding.gate import Revealed
from hfodesk.workflows.validation.audit import Audit
from hfodesk.workflows.validation.candidates import FILTERS, ORDERS, Arrangement
from hfodesk.workflows.validation.concordance import check_verdicts
from hfodesk.workflows.validation.editor import Validation
from hfodesk.workflows.viewing.closeup import closeup

VERDICTS = [verdict for verdict in Verdict if verdict is not Verdict.PENDING]
_COMMANDS = [*(f"verdict_{verdict.key}" for verdict in VERDICTS), "verdict_back", "gallery"]


class ValidatePanel(QWidget):
    def __init__(self, context: WorkspaceContext, stage: QStackedWidget) -> None:
        """`stage` shows the traces, and gains the gallery as its second page."""
        super().__init__()
        self._context, self._stage = context, stage
        self.gallery = Gallery(context)
        self.gallery.focused.connect(lambda mark: guarded(self, partial(self._show, mark))())
        stage.addWidget(self.gallery)
        self.setup = ValidationSetup(context)
        self.title = label(role="heading")
        self.stop = button(
            "Stop", context.session.end_validation, "Your verdicts are saved; return to marking."
        )
        self.order = combo((text, name) for name, text in ORDERS.items())
        self.filter = combo((text, name) for name, text in FILTERS.items())
        self.channel = combo()
        for box, name in ((self.order, "Order"), (self.filter, "Filter"), (self.channel, "Channel")):
            box.setAccessibleName(name)
            box.activated.connect(guarded(self, self._arrange))
        self._arranging = row(self.order, self.filter, self.channel)
        self.progress = QProgressBar()
        self.closeup = CloseupView()
        self.about = label()
        self.about.setFixedHeight(3 * self.fontMetrics().height() + 4)
        self.compare = button("Kappa with Other Reviewers", self._compare)
        self.view = ResultView(context)
        self._work = QWidget()
        heading = row(self.title, self.stop)
        self.stop.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        parts = (
            heading,
            self._arranging,
            self.progress,
            self.closeup,
            self.about,
            self._keys(),
            self.compare,
            self.view,
        )
        column(self._work, *parts, None, margin=0).setStretchFactor(self.closeup, 100)
        self._work.hide()
        column(self, self.setup, self._work)
        context.session.mode_changed.connect(self._follow_mode)

    @property
    def _validation(self) -> Validation:
        assert self._context.session.validation is not None
        return self._context.session.validation

    @property
    def _in_gallery(self) -> bool:
        return self._stage.currentWidget() is self.gallery

    def _keys(self) -> QWidget:
        commands, keys = self._context.commands, QWidget()
        grid = QGridLayout(keys)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        for place, name in enumerate(_COMMANDS):
            text = name.removeprefix("verdict_").replace("_", " ").capitalize()
            key = action_button(commands[name], f"{text} ({commands.key(name)})")
            key.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            grid.addWidget(key, place // 3, place % 3)
        return keys

    def _follow_mode(self) -> None:
        commands, validation = self._context.commands, self._context.session.validation
        self.setup.setVisible(validation is None)
        self._work.setVisible(validation is not None)
        self._show_gallery(False)
        if validation is None:
            commands.unbind(*_COMMANDS)
            self._context.say(
                f"Verdicts saved: {self.progress.value():,} of {self.progress.maximum():,} done. "
                "The same button resumes there."
            )
            return
        for verdict in VERDICTS:
            commands.bind(f"verdict_{verdict.key}", partial(self._judge, verdict))
        commands.bind("verdict_back", validation.back)
        commands.bind("gallery", lambda: self._show_gallery(not self._in_gallery))
        self.gallery.bad.clear()
        auditing = isinstance(validation, Audit)
        self.title.setText(f"{'Auditing' if auditing else 'Validating'} {validation.run.name}")
        self._arranging.setVisible(not auditing)
        self.compare.setVisible(not auditing)
        channels = self._context.session.study.ordered(validation.candidates.marked_channels)
        refill(self.channel, [("All channels", None), *((name, name) for name in channels)])
        held = validation.arrangement
        for box, value in (
            (self.order, held.order),
            (self.filter, held.filter),
            (self.channel, held.channel),
        ):
            box.setCurrentIndex(max(box.findData(value), 0))
        self.view.say("")
        validation.moved.connect(guarded(self, self._follow_position))
        validation.edited.connect(self._follow_progress)
        self._follow_position()

    def _judge(self, verdict: Verdict) -> None:
        if not self._in_gallery:
            if not self._context.session.judge(verdict):
                self._context.say(
                    "This is the candidate that waits for a verdict. Click another to judge that one."
                )
        elif verdict is Verdict.ACCEPT:
            self.gallery.accept_rest()
        elif verdict is Verdict.REJECT:
            self.gallery.toggle()
        else:
            self._context.say(
                "In the gallery, X crosses one out and Y accepts the rest. V returns to the traces."
            )

    def _show_gallery(self, shown: bool) -> None:
        self._stage.setCurrentIndex(int(shown))
        self._context.commands["gallery"].setChecked(shown)
        self._context.commands["focus_traces"].trigger()
        if shown:
            self.gallery.load()

    def _arrange(self) -> None:
        self._validation.arrange(
            Arrangement(self.order.currentData(), self.filter.currentData(), self.channel.currentData())
        )
        self._context.commands["focus_traces"].trigger()

    def _follow_position(self) -> None:
        validation = self._validation
        self._follow_progress()
        self._show(validation.current)
        if self._in_gallery:
            self.gallery.load()
        if isinstance(validation, Audit):
            # Results in mid-audit would tell which were kept.
            finished = validation.done == len(validation.queue)
            self.view.show_items(
                audit_items(validation.run, validation.layer) if finished else [], [validation.layer.name]
            )

    def _follow_progress(self) -> None:
        validation = self._validation
        done, count, left = validation.done, len(validation.queue), validation.seconds_left
        self.progress.setRange(0, max(count, 1))
        self.progress.setValue(done)
        self.progress.setFormat(
            f"{done:,} of {count:,} done" + (f", {duration_text(left)} left" if left else "")
        )

    def _show(self, mark: Mark | None) -> None:
        recording = self._context.session.study.recording
        self.closeup.setVisible(mark is not None)
        if mark is None:
            self.about.setText(
                "Every candidate here has a verdict."
                if len(self._validation.queue)
                else "No candidate fits this filter."
            )
        else:
            self.closeup.show_closeup(closeup(recording, mark))
            self.about.setText(describe_candidate(recording, mark))

    def _compare(self) -> None:
        session, own = self._context.session, self._validation.layer
        names = self._validation.colleagues()

        def start(revealed: Revealed) -> None:
            def work(_: object) -> list[Item]:
                mine, *others = revealed.layers()
                return [
                    item
                    for other in others
                    for item in verdict_concordance_items(check_verdicts(mine, other))
                ]

            self._context.jobs.run(
                self, work, lambda items: self.view.show_items(items, revealed.names), self.view.refuse
            )

        request = session.blinding.request_comparison(
            session.study.whole, "the others' verdicts", [own.name, *names]
        )
        self._context.after_reveal(self, request, start)
