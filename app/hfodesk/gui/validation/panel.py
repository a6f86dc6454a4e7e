"""The Validate panel: one candidate, one key."""

from functools import partial

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QGridLayout, QProgressBar, QSizePolicy, QStackedWidget, QWidget

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import guarded
from hfodesk.gui.common.jobs import Job
from hfodesk.gui.common.signals import Signal
from hfodesk.gui.common.widgets import action_button, button, column, label, row
from hfodesk.gui.plots.closeup import CloseupView
from hfodesk.gui.plots.result_view import ResultView
from hfodesk.gui.validation.arranging import Arranging
from hfodesk.gui.validation.colleagues import Colleagues
from hfodesk.gui.validation.estimates import EstimatesView
from hfodesk.gui.validation.gallery import Gallery
from hfodesk.gui.validation.setup import ValidationSetup
from hfodesk.marks import Mark
from hfodesk.marks.verdicts import Verdict
from hfodesk.reporting.verdicts import audit_items
from hfodesk.reporting.wording import describe_candidate, duration_text
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.validation.audit import Audit
from hfodesk.workflows.validation.consensus import Consensus
from hfodesk.workflows.validation.editor import Validation
from hfodesk.workflows.viewing.closeup import closeup

VERDICTS = [verdict for verdict in Verdict if verdict is not Verdict.PENDING]
_ESTIMATE_MILLISECONDS = 120
_COMMANDS = [*(f"verdict_{verdict.key}" for verdict in VERDICTS), "verdict_back", "gallery", "together"]


class ValidatePanel(QWidget):
    advice_changed = Signal()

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
        self.arranging = Arranging(context)
        self.order, self.filter, self.channel = (
            self.arranging.boxes[name] for name in ("order", "filter", "channel")
        )
        self.rates = button(
            "Rates", self._show_rates, "Your verdicts are saved; see the rates that they give."
        )
        self.estimates = EstimatesView()
        self._estimates_title = label("HFOs a minute that judging all would give", "heading")
        # A held-up estimate is better than a held-up candidate.
        self._estimating = QTimer(self)
        self._estimating.setSingleShot(True)
        self._estimating.timeout.connect(self._follow_estimates)
        self._estimate: Job | None = None
        self.settled = False
        self.note = label(role="hint", wrap=False)
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.progress = QProgressBar()
        self.closeup = CloseupView()
        self.about = label()
        self.about.setFixedHeight(3 * self.fontMetrics().height() + 4)
        self.colleagues = Colleagues(context)
        self.view = ResultView(context)
        self._work = QWidget()
        heading = row(self.title, self.rates, self.stop)
        self.rates.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.rates.setAutoDefault(True)
        self.stop.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        parts = (
            heading,
            self.arranging,
            self.progress,
            self.closeup,
            self.about,
            self.note,
            self._keys(),
            self.colleagues,
            self.view,
            self._estimates_title,
            self.estimates,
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

    @property
    def advice(self) -> str:
        """For the banner."""
        validation = self._context.session.validation
        if validation is None or isinstance(validation, Audit):
            return "Give each candidate a verdict."
        if isinstance(validation, Consensus):
            left = validation.total - validation.done
            return (
                f"Disagreements left to settle: {left:,}."
                if left
                else "Nothing is left to settle. Press Rates."
            )
        if validation.is_finished:
            return "Nothing is left to judge here. Press Rates."
        keys = "Click the bad ones; Y accepts the rest." if self._in_gallery else "Y accepts and X rejects."
        if validation.sampler is None:
            return f"{keys} You can stop at any verdict."
        if self.settled:
            return "The ranking is settled, though close rates can still swap. Press Rates, or go on."
        return f"{keys} The ranking of the busiest channels is not settled yet."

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
            commands.unbind(*_COMMANDS, "verdict_reject_rest")
            self._context.say(
                f"Verdicts saved: {self.progress.value():,} of {self.progress.maximum():,} done. "
                "You can go on from there later."
            )
            return
        for verdict in VERDICTS:
            commands.bind(f"verdict_{verdict.key}", partial(self._judge, verdict))
        commands.bind("verdict_back", validation.back)
        commands.bind("gallery", lambda: self._show_gallery(not self._in_gallery))
        commands.bind("together", self._judge_together)
        self._was_finished = validation.is_finished
        auditing = isinstance(validation, Audit)
        doing = "Auditing" if auditing else "Settling" if isinstance(validation, Consensus) else "Validating"
        self.title.setText(f"{doing} {validation.run.name}")
        self.arranging.setVisible(validation.can_sample)
        self.rates.setVisible(not auditing)
        self.arranging.follow()
        self.view.say("")
        validation.moved.connect(guarded(self, self._follow_position))
        validation.edited.connect(self._follow_progress)
        self._follow_position()
        self._follow_estimates()
        self._context.made(validation.layer.name)

    def _judge(self, verdict: Verdict) -> None:
        if not self._in_gallery:
            if not self._context.session.judge(verdict):
                self._context.say(
                    "This is the candidate that waits for a verdict. Click another to judge that one."
                )
        elif verdict is Verdict.ACCEPT:
            self.gallery.judge_rest(verdict)
        else:
            self.gallery.toggle(verdict)
        self._lead_to_rates()

    def _reject_rest(self) -> None:
        self.gallery.judge_rest(Verdict.REJECT)
        self._lead_to_rates()

    def _lead_to_rates(self) -> None:
        """Only the verdict that finishes the run does, so that one can come back and change others."""
        validation, was_finished = self._validation, self._was_finished
        self._was_finished = validation.is_finished
        if validation.is_finished and not was_finished and not isinstance(validation, Audit):
            self.rates.setFocus()
            self._context.say("That was the last one. Return shows the rates.")

    def _show_rates(self) -> None:
        self._context.session.end_validation()
        self._context.commands["show_rates"].trigger()

    def _judge_together(self) -> None:
        validation = self._validation
        validation.together = not validation.together
        self._context.commands["together"].setChecked(validation.together)
        self._show(validation.current)

    def _show_gallery(self, shown: bool) -> None:
        self._stage.setCurrentIndex(int(shown))
        self._context.commands["gallery"].setChecked(shown)
        self.advice_changed.emit()
        self._context.commands["focus_traces"].trigger()
        if shown:
            self._context.commands.bind("verdict_reject_rest", self._reject_rest)
            self.gallery.load()
        else:
            self._context.commands.unbind("verdict_reject_rest")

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
        done, count, left = validation.done, validation.total, validation.seconds_left
        self.progress.setRange(0, max(count, 1))
        self.progress.setValue(done)
        self.progress.setFormat(
            f"{done:,} of {count:,} done"
            + (f", {duration_text(left)} left" if left and not validation.sampler else "")
        )
        if not self._estimating.isActive():
            self._estimating.start(_ESTIMATE_MILLISECONDS)

    def _follow_estimates(self) -> None:
        session = self._context.session
        validation = session.validation
        sampler = validation.sampler if validation and validation.done else None
        self.settled = bool(sampler and sampler.is_settled)
        self.advice_changed.emit()
        if self._estimate:
            self._estimate.cancel.set()
        if sampler is None:
            self._show_estimates(None)
            return
        work = session.blinding.own_rates()
        self._estimate = self._context.jobs.run(
            self, lambda _: work(), self._show_estimates, lambda _: self._show_estimates(None)
        )

    def _show_estimates(self, rates: Rates | None) -> None:
        self.estimates.show_rates(rates)
        self._estimates_title.setVisible(rates is not None)

    def _show(self, mark: Mark | None) -> None:
        recording = self._context.session.study.recording
        self.closeup.setVisible(mark is not None)
        self.note.setText(self._validation.note_on(mark) if mark and not self._in_gallery else "")
        if mark is None:
            self.about.setText(
                "Every candidate here has a verdict."
                if len(self._validation.queue)
                else "No candidate fits this filter."
            )
        else:
            self.closeup.show_closeup(closeup(recording, mark, fitted=True))
            validation = self._validation
            shown = validation.as_shown(mark) if isinstance(validation, Consensus) else mark
            self.about.setText(describe_candidate(recording, shown))
