"""One reviewer at work on one study: all that a window shows of them."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Kind, Mark, Span
from hfodesk.marks.exclusions import Exclusion
from hfodesk.marks.verdicts import Verdict
from hfodesk.store.folder import name_key
from hfodesk.workflows.blinding.gate import Blinding
from hfodesk.workflows.blinding.overlays import Overlays
from hfodesk.workflows.concordance.consensus import Discussion
from hfodesk.workflows.concordance.disputes import Pairing
from hfodesk.workflows.events import Event
from hfodesk.workflows.marking.layer_editor import Edit
from hfodesk.workflows.marking.mark_editor import MarkEditor
from hfodesk.workflows.marking.relocation import relocate
from hfodesk.workflows.marking.visual import VisualMarking
from hfodesk.workflows.session.activity import Activity
from hfodesk.workflows.session.protocol import Protocol
from hfodesk.workflows.study.reviewers import usual_reviewers
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.validation.editor import Validation
from hfodesk.workflows.validation.miss_check import MissCheck
from hfodesk.workflows.viewing.annotations import Annotations
from hfodesk.workflows.viewing.background import first_gains
from hfodesk.workflows.viewing.pages import Page
from hfodesk.workflows.viewing.viewport import CHANNELS_A_PAGE, NEIGHBOURHOOD, Pane, View, Viewport


class Session:
    """One reviewer's open work on one study: their layers, their place, and what they are doing."""

    def __init__(self, study: Study, reviewer: str) -> None:
        self.study = study
        self.marking = VisualMarking(study, reviewer)
        self.blinding = Blinding(study, self.marking)
        self.validation: Validation | None = None
        self.miss_check: MissCheck | None = None
        self._discussion: Discussion | None = None
        self.viewport = Viewport(study, self._marking_view())
        self.protocol = Protocol(study, self.marking)
        self.annotations = Annotations(self.viewport)
        self.overlays = Overlays(self.marking)
        # The kind that a drag marks; None leaves it to the pane.
        self.tool: Kind | None = None
        self.selected_id: int | None = None
        # The channel and span that a result led to, until the page is left.
        self.visited: tuple[str, Span] | None = None
        self.choice_changed, self.edited, self.mode_changed = Event(), Event(), Event()
        self.exclusions_changed, self.check_changed, self.visit_ended = Event(), Event(), Event()
        # Emitted on a saving thread.
        self.save_attempted = Event()
        self._exclusions = self._exclusions_now()
        self._follow(self.marking)
        self.marking.edited.connect(self._follow_exclusions)
        self.viewport.changed.connect(self._remember_view)
        self.overlays.changed.connect(self._keep_check_blind)
        # Browsing or discussing; None while marking or validating.
        self._aside: Activity | None = None
        self._announced = self.activity
        self.activity_changed = Event()
        for event in (self.viewport.changed, self.mode_changed, self.check_changed):
            event.connect(self._follow_activity)
        self._follow_activity()

    @property
    def reviewer(self) -> str:
        return self.marking.layer.name

    @property
    def activity(self) -> Activity:
        if self.validation or self.miss_check:
            return Activity.VALIDATING
        return self._aside or (
            Activity.MARKING_SPIKES if self.viewport.view.spike_page else Activity.MARKING_HFOS
        )

    def choose_activity(self, activity: Activity) -> None:
        """Any but validating, which begins with a run."""
        self.end_validation()
        self._aside = None if activity.is_marking else activity
        if activity is not Activity.BROWSING and self.viewport.view.spike_page != (
            activity is Activity.MARKING_SPIKES
        ):
            self.visited = None
            self.viewport.toggle_spike_page()
        self._follow_activity()

    def _follow_activity(self) -> None:
        self.marking.follow_page(self.viewport.view, self.viewport.channels, self.activity.is_marking)
        if (activity := self.activity) is Activity.VALIDATING:
            self._aside = None
        if activity is not self._announced:
            self._announced = activity
            if activity is not Activity.VALIDATING:
                self.tool = None
                self.select(None)
            self.activity_changed.emit()

    @property
    def editor(self) -> MarkEditor:
        """Where edits go: to the verdicts or the check that is open, and never then to the visual marks."""
        return self.validation or self.miss_check or self.discussing or self.marking

    @property
    def discussing(self) -> Discussion | None:
        return self._discussion if self._discussion and self.activity is Activity.DISCUSSING else None

    def end_discussion(self) -> None:
        """Lets go of the consensus, so that a colleague's can take its place."""
        if (last := self._discussion) is not None:
            if not last.flush():
                raise HfoDeskError(f"The consensus is not saved yet. {last.save_problem}")
            last.close()
        self._discussion = None

    def begin_discussion(self, pairing: Pairing) -> None:
        self.end_discussion()
        self._discussion = Discussion(self.study, pairing)
        self._follow(self._discussion)
        self.choose_activity(Activity.DISCUSSING)
        self.edited.emit()

    @property
    def selected(self) -> Mark | None:
        return self.editor.mark(self.selected_id)

    @property
    def save_problem(self) -> str | None:
        return next((editor.save_problem for editor in self._editors if editor.save_problem), None)

    @property
    def is_saved(self) -> bool:
        return all(editor.is_saved for editor in self._editors)

    def flush(self) -> bool:
        return False not in [editor.flush() for editor in self._editors]

    def is_reviewer(self, name: str) -> bool:
        return name_key(name) == name_key(self.reviewer)

    def usual_reviewers(self) -> list[str]:
        # The stored copy of one's own layer can be a moment behind.
        return usual_reviewers(self.study, self.marking.layer)

    def choose_tool(self, kind: Kind | None) -> None:
        self.tool = kind
        self.choice_changed.emit()

    def kind_for(self, pane: Pane) -> Kind:
        return self.tool or pane.kind

    def select(self, mark_id: int | None) -> None:
        self.selected_id = mark_id
        self.choice_changed.emit()

    def go_to(self, mark: Mark) -> None:
        if self.miss_check is None or not self.miss_check.go_to(mark):
            self.viewport.centre(mark.span, mark.channel)
        self.select(mark.id)

    def visit(self, span: Span, channel: str) -> None:
        """Show what a result speaks of."""
        self.visited = channel, span
        self.viewport.centre(span, channel)

    def pick(self, mark_id: int | None) -> None:
        """Select by a click, which while validating also makes a candidate the current one."""
        current = self.validation.current if self.validation else None
        if self.validation and mark_id is not None and (current is None or current.id != mark_id):
            self.validation.go_to_first([mark_id])
        self.select(mark_id)

    def judge(self, verdict: Verdict) -> bool:
        """A candidate that is off screen gets no verdict: it is brought back, and the answer is False."""
        current = self.validation.current if self.validation else None
        if self.validation is None or current is None:
            return True
        if not self.is_on_page(current):
            self.go_to(current)
            return False
        self.validation.judge(verdict)
        return True

    def step_mark(self, forward: bool) -> bool:
        """Go to the mark after or before the selected one, or else the page's start; False at the end."""
        if self.validation is not None:
            if forward:
                self.validation.skip()
            else:
                self.validation.back()
            return True
        marks, selected = self.activity.in_sight(self.editor.layer.all_marks), self.selected
        if selected is not None and self.is_on_page(selected):
            row = (marks.row_of(selected.id) or 0) + (1 if forward else -1)
        else:
            row = int(np.searchsorted(marks.starts, self.viewport.view.start)) - (0 if forward else 1)
        if not 0 <= row < len(marks):
            return False
        self.go_to(marks[row])
        return True

    def is_on_page(self, mark: Mark) -> bool:
        span = self.viewport.view.span
        return mark.channel in self.viewport.channels and mark.start < span.stop and mark.stop > span.start

    def looked_at(self, page: Page, view: View) -> None:
        """Only pages seen while marking were searched, so only those are coverage."""
        if self.miss_check is not None:
            self.miss_check.looked_at(page)
        elif self.activity.is_marking:
            self.marking.looked_at(page, view)

    def turn(self, pages: float) -> None:
        """In a check, this finishes its page, or first brings that back if the view has left it."""
        check = self.miss_check
        if check is None:
            self.marking.turn_away()
            self.viewport.turn(pages)
            self.marking.note_searched()
        elif pages < 0:
            check.back()
        elif not check.forward(self.marking.layer.seen_others):
            self._show_check_page()

    def follow_study(self) -> None:
        """After the study's interval or channels changed."""
        self.viewport.follow_study()
        self._show_check_page()
        self._follow_exclusions()
        self.protocol.changed.emit()

    def restore_settings(self) -> None:
        self.study.restore_settings()
        self.follow_study()

    def follow_others(self) -> None:
        """Take up what another window changed in the shared settings."""
        study, before = self.study, (self.study.channels, self.study.settings.units, self.study.settings.bad)
        if study.refresh():
            self._follow_exclusions()
            same = before == (study.channels, study.settings.units, study.settings.bad)
            if same:
                self.protocol.changed.emit()
            else:
                self.follow_study()

    def exclude_from_study(
        self, added: Iterable[Exclusion] = (), taken_back: Iterable[Exclusion] = ()
    ) -> None:
        self.study.exclude(added, taken_back)
        self._follow_exclusions()

    def use_agreed_gains(self) -> None:
        if not self.study.settings.gains:
            raise HfoDeskError("No gains are agreed yet. Set them under Discussion, in the Agreement panel.")
        self.viewport.set(gains=View.from_json({"gains": self.study.settings.gains}).gains)

    def undo(self) -> None:
        self._show(self.editor.undo())

    def redo(self) -> None:
        self._show(self.editor.redo())

    def begin_validation(self, validation: Validation) -> None:
        try:
            self.end_validation()
        except HfoDeskError:
            validation.close()
            raise
        self.blinding.follow(validation)
        validation.follow_exclusions(self.marking.layer.excluded)
        self.validation, self.tool = validation, None
        self._follow(validation)
        validation.moved.connect(self._show_candidate)
        self.overlays.hide(*self.overlays.shown)
        self.viewport.set(rows=NEIGHBOURHOOD, spike_page=False)
        self._show_candidate()
        self.mode_changed.emit()
        self.edited.emit()

    def begin_miss_check(self, check: MissCheck) -> None:
        self.end_validation()
        self.miss_check, self.tool = check, None
        self._follow(check)
        check.moved.connect(self._show_check_page)
        self._keep_check_blind()
        self._show_check_page()
        self.edited.emit()

    def end_miss_check(self) -> None:
        if self.miss_check is None:
            return
        if not self.miss_check.flush():
            raise HfoDeskError(f"Your marks are not saved yet. {self.miss_check.save_problem}")
        self.miss_check.close()
        self.viewport.all_channels = self.study.channels
        self.viewport.set(**{**vars(self._marking_view()), "gains": self.viewport.view.gains})
        self.viewport.changed.emit()
        self.miss_check = None
        self.select(None)
        self.check_changed.emit()
        self.edited.emit()

    def end_validation(self) -> None:
        """Return to marking, also from a check."""
        self.end_miss_check()
        if self.validation is None:
            return
        if not self.validation.flush():
            raise HfoDeskError(f"Your verdicts are not saved yet. {self.validation.save_problem}")
        self.validation.close()
        self.viewport.set(**{**vars(self._marking_view()), "gains": self.viewport.view.gains})
        self.validation = None
        self.blinding.follow(None)
        self.select(None)
        self.mode_changed.emit()
        self.edited.emit()

    def save_elsewhere(self, parent: Path) -> Path:
        return relocate(self.study, parent, self._editors)

    def close(self) -> bool:
        for event in (self.viewport.changed, self.overlays.changed, self.choice_changed, self.edited):
            event.clear()
        return False not in [editor.close() for editor in self._editors]

    @property
    def _editors(self) -> list[MarkEditor]:
        return [each for each in (self.marking, self.validation, self.miss_check, self._discussion) if each]

    def _follow(self, editor: MarkEditor) -> None:
        editor.save_attempted.connect(self.save_attempted.emit)
        editor.edited.connect(self.edited.emit)

    def _exclusions_now(self) -> object:
        return self.study.exclusions, self.marking.layer.excluded, self.study.channels, self.study.intervals

    def _follow_exclusions(self) -> None:
        before, self._exclusions = self._exclusions, self._exclusions_now()
        if before != self._exclusions:
            if self.validation is not None:
                self.validation.follow_exclusions(self.marking.layer.excluded)
            self.exclusions_changed.emit()
            self.protocol.changed.emit()

    def _marking_view(self) -> View:
        view = self.marking.layer.as_visual.view
        return View.from_json(view or {"start": self.study.interval.start, "gains": first_gains(self.study)})

    def _remember_view(self) -> None:
        if self.visited:
            (channel, span), page = self.visited, self.viewport.view.span
            if channel not in self.viewport.channels or not page.start <= span.start < page.stop:
                self.visited = None
                self.visit_ended.emit()
        if self.editor is self.marking and not self.visited:
            self.marking.remember(replace(self.marking.layer.as_visual, view=self.viewport.view.to_json()))

    def _keep_check_blind(self) -> None:
        if self.miss_check is not None and self.overlays.shown:
            self.overlays.hide(*self.overlays.shown)

    def _show_check_page(self) -> None:
        if self.miss_check is None:
            return
        if page := self.miss_check.page:
            self.viewport.all_channels = page.channels
            place = {"start": page.span.start, "split_length": page.span.length, "first_channel": 0}
            self.viewport.set(**place, rows=CHANNELS_A_PAGE, spike_page=False)
            # The channels may be all that changed.
            self.viewport.changed.emit()
        self.select(None)
        self.check_changed.emit()

    def _show_candidate(self) -> None:
        current = self.validation.current if self.validation else None
        if current is None:
            self.select(None)
        else:
            self.go_to(current)

    def _show(self, edit: Edit | None) -> None:
        # A change that happened off screen would go unnoticed.
        touched = [] if edit is None else [*edit.added, *edit.removed]
        if touched and self.validation is not None:
            self.validation.go_to_first(mark.id for mark in touched)
        if touched and self.miss_check is not None:
            self.miss_check.go_to(touched[0])
        if touched and not self.is_on_page(touched[0]):
            self.viewport.centre(touched[0].span, touched[0].channel)
        self.select(touched[0].id if touched else None)
