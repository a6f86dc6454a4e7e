"""A cohort in the window: its recordings' states, the way into each, and its one table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QCheckBox, QLineEdit, QWidget

from hfodesk.batch.agreement import cohort_agreement
from hfodesk.batch.blinding import Viewer
from hfodesk.batch.cohort import Cohort, Member, find_cohort
from hfodesk.batch.rates import cohort_rates
from hfodesk.batch.state import State, layer_counts, state_of
from hfodesk.batch.visits import visits
from hfodesk.gui.cohort.table import HEADERS, RecordingTable, cells
from hfodesk.gui.common.commands import Commands
from hfodesk.gui.common.cures import with_places
from hfodesk.gui.common.dialogs import ask, choose_folder, choose_target
from hfodesk.gui.common.jobs import Job, Jobs
from hfodesk.gui.common.preferences import Preferences
from hfodesk.gui.common.queue import RunQueue
from hfodesk.gui.common.tables import Cell
from hfodesk.gui.common.widgets import button, column, combo, label, refill, row, show_lines
from hfodesk.plurals import counted
from hfodesk.reporting.cohort.report import write_cohort_report
from hfodesk.reporting.cohort.tables import FORMATS, files_of, summary, write_rates, written_text
from hfodesk.reporting.report import REPORT_FORMATS

_REFRESH_MILLISECONDS = 300
_MOST_LINES = 4


class CohortScreen(QWidget):
    """It is shown only while no recording is open, so no session holds a layer that a reveal must write."""

    def __init__(self, commands: Commands, open_member: Callable[[Member], object]) -> None:
        super().__init__()
        self.folder: Path | None = None
        self.studies: Path | None = None
        self.cohort = Cohort(Path(), (), ())
        # Apart, so that reading a large folder never holds up the table.
        self.reading, self.jobs = Jobs(), Jobs()
        self._open_member = open_member
        # The reading thread only ever adds to this.
        self._states: dict[Member, State] = {}
        self._agreement: dict[Member, str] = {}
        self._is_layer_chosen = False
        self.title, self.summary = label(role="title"), label(role="hint")
        self.table, self.detail = RecordingTable(), label(role="hint")
        self.status, self.problem = label(), label(role="warning")
        self.status.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.viewer, self.layer = QLineEdit(), combo()
        self.viewer.setAccessibleName("Your name")
        self.viewer.setFixedWidth(180)
        self.layer.setAccessibleName("Layer")
        self.layer.setMinimumWidth(340)
        self.open = button("Open", lambda: self._open(self.table.currentIndex().row()))
        self.detect = button("Run a Detector…", commands["batch"].trigger)
        self.agreement = button("Show Agreement…", self._ask_agreement)
        self.save = button("Save Table…", self._choose_table)
        self.report = button("Report…", self._choose_report)
        self.measures = QCheckBox("Add measures by patient to the table: spikes, AUC, share resected")
        self.elsewhere = button("Studies Kept Elsewhere…", self._choose_store)
        keys = label(
            f"Double-click a recording to open it. From there, {commands.key('next_recording')} goes on to "
            f"the next, and {commands.key('cohort')} comes back here.",
            "hint",
        )
        tasks = (self.open, self.detect, self.agreement, self.elsewhere, None)
        layout = column(
            self,
            row(self.title, None, label("Your name", wrap=False), self.viewer),
            *(self.summary, self.table, self.detail, keys, RunQueue(self.jobs), self.status, self.problem),
            row(*tasks, label("Rates of", wrap=False), self.layer, self.save, self.report),
            row(None, self.measures),
            margin=16,
        )
        layout.setStretchFactor(self.table, 1)
        self.title.setWordWrap(False)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._follow)
        self.reading.changed.connect(self._follow)
        self.jobs.changed.connect(self._follow)
        self.table.opened.connect(self._open)
        self.table.chosen.connect(self._explain)
        self.viewer.textChanged.connect(self._forget_agreement)
        self.layer.activated.connect(self._keep_layer)

    def show_folder(self, folder: Path, store: Path | None = None) -> None:
        self.jobs.cancel_all()
        self.folder, self.studies, self._states, self._is_layer_chosen = folder.absolute(), store, {}, False
        self.title.setText(self.folder.name or str(self.folder))
        self._list(Cohort(folder, (), ()))
        self.refresh()

    def refresh(self) -> None:
        folder, store = self.folder, self.studies
        if folder is None:
            return
        self.reading.cancel_all()
        self._agreement = {}
        self._say()
        self.reading.run(self, lambda _: _find(folder, store), self._read_states, self._refuse)

    def select(self, member: Member) -> None:
        self.table.select(self.cohort.members.index(member))

    def member_at(self, path: Path) -> Member | None:
        return next((each for each in self.cohort.members if each.path == path.absolute()), None)

    def stop(self) -> None:
        self.reading.drain()
        self.jobs.drain()

    def _list(self, cohort: Cohort) -> None:
        at, before = self.table.currentIndex().row(), self.cohort.members
        self.cohort = cohort
        if cohort.members != before or not before:
            self.table.show_lazily(HEADERS, len(cohort.members), self._cells)
            paths = [member.path for member in cohort.members]
            was = before[at].path if 0 <= at < len(before) else None
            self.table.select(paths.index(was) if was in paths else 0)

    def _read_states(self, cohort: Cohort) -> None:
        self._list(cohort)
        show_lines(self.problem, cohort.problems[:_MOST_LINES])
        states, at = self._states, max(self.table.currentIndex().row(), 0)
        # From the recording that was just left, whose state is the one that changed.
        in_turn = replace(cohort, members=cohort.members[at:] + cohort.members[:at])

        def work(job: Job) -> None:
            for member in visits(in_turn, job.report, job.cancel):
                states[member] = state_of(member)

        self.reading.run(self, work)

    def _cells(self, at: int) -> list[Cell | str]:
        member = self.cohort.members[at]
        return cells(member, self._states.get(member), self._agreement.get(member))

    def _follow(self) -> None:
        members, is_busy = self.cohort.members, bool(self.jobs.pending)
        states = [state for member in members if (state := self._states.get(member))]
        if self.reading.pending:
            self._timer.start(_REFRESH_MILLISECONDS)
        else:
            self._timer.stop()
        self.summary.setText(self._summary(states))
        counts = layer_counts(states, self.viewer.text())
        chosen = self.layer.currentData() if self._is_layer_chosen else None
        choices = [(f"{name} (in {count} of {len(members)})", name) for name, count in counts.items()]
        if [text for text, _ in choices] != list(map(self.layer.itemText, range(self.layer.count()))):
            refill(self.layer, choices)
            self.layer.setCurrentIndex(max(self.layer.findData(chosen), 0))
        focused: QWidget | None = self.focusWidget()
        if is_busy and focused in (self.save, self.report, self.agreement):
            # Or it would pass to the name, which a stray key would change.
            self.table.setFocus()
        self.open.setEnabled(bool(members) and not is_busy)
        self.save.setEnabled(bool(counts) and not is_busy)
        self.report.setEnabled(self.save.isEnabled())
        self.agreement.setEnabled(any(state.compared for state in states) and not is_busy)
        self.table.redraw()
        self._explain()

    def _summary(self, states: list[State]) -> str:
        total, place = len(self.cohort.members), f"{self.folder}"
        place += f", with its studies in {self.studies}" if self.studies else ""
        if not total:
            return f"Searching {place}…" if self.reading.pending else place
        counts = {
            "detected": sum(bool(state.runs) for state in states),
            "with a validation": sum(bool(state.validated) for state in states),
            "marked": sum(bool(state.marked) for state in states),
            "unreadable": sum(bool(state.error) for state in states),
            "still to read": total - len(states),
        }
        told = "".join(f", {count:,} {what}" for what, count in counts.items() if count)
        return f"{place}: {counted(total, 'recording')}{told}."

    def _explain(self) -> None:
        at, members = self.table.currentIndex().row(), self.cohort.members
        state = self._states.get(members[at]) if 0 <= at < len(members) else None
        notes = () if state is None else (state.error,) if state.error else state.warnings
        show_lines(self.detail, map(with_places, notes[:_MOST_LINES]))

    def _open(self, at: int) -> None:
        if self.open.isEnabled() and at >= 0:
            self._open_member(self.cohort.members[at])

    def _keep_layer(self) -> None:
        self._is_layer_chosen = True

    def _choose_store(self) -> None:
        if self.folder is not None:
            choose_folder(self, "Folder of the Studies", partial(self.show_folder, self.folder))

    def _forget_agreement(self) -> None:
        # It was revealed to one name only.
        self._agreement = {}
        self._follow()

    def _ask_agreement(self) -> None:
        viewer, cohort, name = Viewer(self.viewer.text()), self.cohort, self.viewer.text()

        def show(found: dict[Member, str]) -> None:
            self._agreement = found if self.viewer.text() == name else {}
            self._follow()

        def work(job: Job) -> dict[Member, str]:
            return cohort_agreement(cohort, viewer, job.report, job.cancel)

        start = partial(self.jobs.run, self, work, show, self._refuse, "agreement")
        ask(self, viewer.agreement_question, {"Reveal": start})

    def _choose_table(self) -> None:
        viewer, cohort, layer = Viewer(self.viewer.text()), self.cohort, self.layer.currentData()

        more = self.measures.isChecked()
        files = partial(files_of, with_measures=more)

        def write(path: Path) -> None:
            def work(job: Job) -> str:
                found = cohort_rates(
                    cohort,
                    layer,
                    viewer.read_for_rates,
                    with_measures=more,
                    progress=job.report,
                    cancel=job.cancel,
                )
                return f"{summary(found)}\n{written_text(write_rates(found, path), more)}"

            self._say()
            self.jobs.run(self, work, self._say, self._refuse, path.name)

        choose = partial(choose_target, self, "Save Table", f"Rates of {layer}", FORMATS, write, files)
        if question := viewer.rates_question(layer):
            ask(self, question, {"Reveal": choose})
        else:
            choose()

    def _choose_report(self) -> None:
        viewer, cohort, layer = Viewer(self.viewer.text()), self.cohort, self.layer.currentData()

        def write(path: Path) -> None:
            def work(job: Job) -> str:
                found = cohort_rates(
                    cohort,
                    layer,
                    viewer.read_for_rates,
                    with_measures=True,
                    progress=job.report,
                    cancel=job.cancel,
                )
                report = write_cohort_report(found, path)
                return "\n".join([summary(found), f"Wrote {path}.", *report.warnings])

            self._say()
            self.jobs.run(self, work, self._say, self._refuse, path.name)

        choose = partial(choose_target, self, "Write Report", "HFO report", REPORT_FORMATS, write)
        if question := viewer.rates_question(layer):
            ask(self, question, {"Reveal": choose})
        else:
            choose()

    def _say(self, text: str = "") -> None:
        show_lines(self.status, [text])
        show_lines(self.problem, [])

    def _refuse(self, message: str) -> None:
        show_lines(self.problem, message.splitlines()[:_MOST_LINES])


def _find(folder: Path, store: Path | None) -> Cohort:
    """A study that the window has moved is looked for where it went."""
    cohort = find_cohort(folder, store)
    if store:
        return cohort
    # Of this thread's own, since one QSettings may not be shared.
    kept = Preferences(writes=False)
    members = (each.kept_in(kept.store_of(each.path)) for each in cohort.members)
    return replace(cohort, members=tuple(members))
