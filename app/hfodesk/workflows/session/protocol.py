"""Where a study stands in the marking protocol of Zelmann et al. (2009), and what comes next."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import IntEnum

from hfodesk.marks import Kind, Role, Span, Spans
from hfodesk.workflows.blinding.gate import Revealed, RevealRequest
from hfodesk.workflows.concordance.check import ComparedLayers, compare_layers
from hfodesk.workflows.events import Event
from hfodesk.workflows.marking.visual import VisualMarking, share_covered
from hfodesk.workflows.progress import Progress
from hfodesk.workflows.results.counting import rates
from hfodesk.workflows.results.measure_summary import Measures
from hfodesk.workflows.results.measures import measures
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.results.stability import StabilityCheck, check_stability
from hfodesk.workflows.study.study import MINUTE, Study
from hfodesk.workflows.tasks import Result, Task
from hfodesk.workflows.viewing.viewport import Viewport

MORE_MINUTES = 5
# Paging can leave slivers at the ends.
_COMPLETE = 0.995


class Step(IntEnum):
    FIRST_MINUTE = 1
    CONCORDANCE = 2
    DISCUSSION = 3
    MARKING = 4
    STABILITY = 5
    RESULTS = 6
    REPORT = 7

    @property
    def label(self) -> str:
        return "Next minutes" if self is Step.MARKING else self.name.replace("_", " ").capitalize()


class Protocol:
    """The first step is each reviewer's own; the others are the study's."""

    def __init__(self, study: Study, marking: VisualMarking) -> None:
        self.changed = Event()
        self._study, self._marking = study, marking

    @property
    def first_minute_finished(self) -> bool:
        return self._marking.layer.as_visual.first_minute_finished == self._study.first_minute

    @property
    def to_mark(self) -> Span:
        """The first minute, and once that is finished, all the minutes that the study asks for."""
        interval = self._study.interval
        minutes = self._study.settings.minutes if self.first_minute_finished else 1
        return Span(interval.start, min(interval.start + minutes * MINUTE, interval.stop))

    @property
    def step(self) -> Step | None:
        """The first that is not done."""
        return next((step for step in Step if not self.is_done(step)), None)

    def is_done(self, step: Step) -> bool:
        if step is Step.FIRST_MINUTE:
            return self.first_minute_finished
        if step is Step.MARKING and self.first_minute_finished:
            has_next_minutes = self.to_mark != self._study.first_minute
            if not has_next_minutes or self.share_marked() >= _COMPLETE:
                return True
        return step.name.lower() in self._study.settings.steps_done

    def share_marked(self) -> float:
        return share_covered(self._study, self._marking.layer, self.to_mark)

    def advice(self, step: Step | None) -> str:
        if step is Step.CONCORDANCE and not self._second_readers():
            return (
                "A second reader marks the first minute: switch reviewer, drop their layer file here, "
                "or run a detector."
            )
        return {
            Step.FIRST_MINUTE: f"Mark {self.to_mark} on every group of channels, then declare it finished.",
            Step.CONCORDANCE: "Compare the reviewers' first minute.",
            Step.DISCUSSION: "Go through the disagreements together, agree on criteria and gain, "
            "and re-mark.",
            Step.MARKING: f"One reviewer marks on to {self.to_mark.seconds[1]:.10g} s.",
            Step.STABILITY: "Check whether that was long enough.",
            Step.RESULTS: "See the rates and the ranking of channels.",
            Step.REPORT: "Write the report.",
            None: "All steps are done.",
        }[step]

    def unfinished(self) -> str | None:
        """What to say before the first minute is declared finished with parts of it unreviewed."""
        if self.first_minute_finished or (share := self.share_marked()) >= 1:
            return None
        return (
            f"You have reviewed {'under 1' if 0 < share < 0.01 else int(100 * share)}% of the first minute. "
            "The rest will count as not reviewed."
        )

    def before_comparing(self, request: RevealRequest, span: Span, names: Sequence[str]) -> RevealRequest:
        """Comparing one's own first minute declares it finished, so the question says that too."""
        own = self._marking.layer.name in names and not self._marking.read_only_reason
        if not (own and span == self._study.first_minute):
            return request
        lines = [request.question]
        if unfinished := self.unfinished():
            lines.insert(0, f"Comparing declares your first minute finished. {unfinished}")
        if any(lines) and share_covered(self._study, self._marking.layer, span, Kind.SPIKE) < _COMPLETE:
            lines.append(
                "If you want a blind kappa on spikes too, first review this minute under Mark Spikes."
            )
        return replace(request, question="\n\n".join(filter(None, lines)) or None)

    def finish_first_minute(self) -> None:
        self._marking.check_writable()
        self._marking.remember(
            replace(self._marking.layer.as_visual, first_minute_finished=self._study.first_minute)
        )
        self.changed.emit()

    def complete(self, *steps: Step) -> None:
        study, names = self._study, {step.name.lower() for step in steps}
        if not names <= set(study.settings.steps_done):
            study.update(lambda: {"steps_done": tuple(sorted({*study.settings.steps_done, *names}))})
            self.changed.emit()

    def comparing(self, revealed: Revealed, span: Span | None = None) -> Task[ComparedLayers]:
        return Task(
            lambda: compare_layers(
                self._study, list(map(revealed.uncut, revealed.names)), span or revealed.span
            ),
            self._note_concordance,
        )

    def checking_stability(self, revealed: Revealed) -> Task[StabilityCheck]:
        return Task(
            lambda: check_stability(self._study, revealed.uncut(revealed.names[0])), self._note_stability
        )

    def counting_rates(self, revealed: Revealed) -> Task[Rates]:
        return Task(
            lambda: rates(self._study, revealed.uncut(revealed.names[0])), lambda _: self._reach(Step.RESULTS)
        )

    def measures(self, revealed: Revealed, progress: Progress, cancel: threading.Event) -> Measures:
        return measures(self._study, revealed.uncut(revealed.names[0]), progress=progress, cancel=cancel)

    def reporting(self, write: Callable[[], Result]) -> Task[Result]:
        return Task(write, lambda _: self._reach(Step.REPORT))

    def finish_discussion(self) -> None:
        self.complete(Step.DISCUSSION)

    def _note_concordance(self, compared: ComparedLayers) -> None:
        """Only a result on a reviewer's marks of the first minute is the protocol's."""
        visual = [
            layer.name
            for layer in compared.layers
            if layer.role is Role.VISUAL and not layer.provenance.consensus
        ]
        pairs = [
            pair
            for pair in compared.group.pairs
            if pair.span == self._study.first_minute
            and pair.blind.channels
            and {*pair.blind.names} & {*visual}
        ]
        if not pairs or self._marking.read_only_reason:
            return
        if self._marking.layer.name in visual:
            # Nothing that is marked there from now on is blind.
            self.finish_first_minute()
        if len(visual) > 1 and not self._study.settings.reviewers:
            self._study.configure(reviewers=tuple(visual))
        self.complete(Step.CONCORDANCE, *(() if compared.group.discuss else (Step.DISCUSSION,)))

    def _note_stability(self, check: StabilityCheck) -> None:
        """Go on if it is stable, or if the interval has no more to mark; else ask for five more minutes."""
        if self.step is not Step.STABILITY or check.name != self._marking.layer.name:
            return
        if check.wants_more and self.to_mark.stop < self._study.interval.stop:
            self._study.configure(minutes=self._study.settings.minutes + MORE_MINUTES)
            self.changed.emit()
        else:
            self.complete(Step.MARKING, Step.STABILITY)

    def _reach(self, step: Step) -> None:
        if self.step is step:
            self.complete(step)

    def go_to_unreviewed(self, viewport: Viewport) -> bool:
        """The first time left to review, on the channels in view or else the next group; False if none is."""
        kind = Kind.SPIKE if viewport.view.spike_page else Kind.HFO
        groups = viewport.groups
        here = groups.index(viewport.channels) if viewport.channels in groups else 0
        for group in groups[here:] + groups[:here]:
            left: Spans = self._study.recording.recorded.clip(self.to_mark) - self._marking.reviewed(
                group, kind
            )
            if left:
                viewport.set(start=int(left.starts[0]), first_channel=viewport.all_channels.index(group[0]))
                return True
        return False

    def _second_readers(self) -> bool:
        return any(
            info.name != self._marking.layer.name for info in self._study.layers(Role.VISUAL, Role.DETECTOR)
        )
