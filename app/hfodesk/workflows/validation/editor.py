"""One reviewer's verdicts on one run, in a layer of their own."""

import statistics
import time
from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from hfodesk.errors import HfoDeskError
from hfodesk.marks import REJECTED, Coverage, Kind, Layer, Mark, MarkTable, Origin, Role, Span, Spans
from hfodesk.marks.candidates import is_within
from hfodesk.marks.settings import AuditSample, ValidationSettings
from hfodesk.marks.table import Rows
from hfodesk.marks.verdicts import SAMPLED, VERDICT, Verdict, digest
from hfodesk.workflows.events import Event
from hfodesk.workflows.marking.layer_editor import Edit
from hfodesk.workflows.marking.mark_editor import MarkEditor
from hfodesk.workflows.study.names import VALIDATED, verdicts_name
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.validation.candidates import LARGE_RUN, SAMPLE, Arrangement
from hfodesk.workflows.validation.neighbours import same_event
from hfodesk.workflows.validation.pool import Pool
from hfodesk.workflows.validation.sampler import Sampler, furthest

GALLERY_SIZE = 24
_TIMED_VERDICTS = 30


class Validation(MarkEditor):
    """The layer holds a copy of each judged candidate, under its id, and the events that were added."""

    activity = VALIDATED
    can_sample = True

    def __init__(
        self,
        study: Study,
        run: Layer,
        reviewer: str,
        audit: AuditSample | None = None,
        seed: int | None = None,
    ) -> None:
        """A sample that was begun keeps its seed. A new one without a `seed` takes a colleague's."""
        if run.name == reviewer:
            raise HfoDeskError(
                "Those are your own marks. Run a detector in the Detect panel, and validate that."
            )
        own = ValidationSettings(run.name, digest(run.all_marks), audit, band=run.searched_band)
        name = verdicts_name(run.name, self.activity, reviewer)
        new = Layer(
            name,
            Role.VALIDATION,
            run.fingerprint,
            author=reviewer,
            simulated=run.simulated,
            settings=own.to_json(),
        )
        super().__init__(study, new)
        self.moved = Event()
        if self.layer.as_validation.run_digest != own.run_digest:
            self.close()
            raise HfoDeskError(
                f'"{run.name}" was replaced after "{name}" was begun, so those verdicts do not fit it. '
                "They are kept. Run the detector again under a new name, and validate that."
            )
        self.run = run
        self.candidates = self._candidates()
        self._last_id = max(self._last_id, int(run.all_marks.ids.max(initial=0)))
        self._by_id = np.argsort(self.candidates.ids)
        self._sorted_ids = self.candidates.ids[self._by_id]
        self.verdicts = np.zeros(len(self.candidates), np.uint8)
        self._sampled = np.zeros(len(self.candidates), np.int64)
        self._note_verdicts(self.layer.all_marks)
        # Whether a verdict also goes to the same event on neighbouring channels.
        self.together = False
        # The candidates with their measurements, which some filters need.
        self.measured: MarkTable | None = None
        self.sampler: Sampler | None = None
        self._seed = seed
        self._take_exclusions(None)
        self._paces: deque[float] = deque(maxlen=_TIMED_VERDICTS)
        self._last_verdict: float | None = None
        stored = self.layer.as_validation
        large = self.can_sample and np.count_nonzero(self._open.need_verdict) > LARGE_RUN
        arrangement = Arrangement(**(stored.arrangement or {"order": SAMPLE if large else "time"}))
        self.arrange(arrangement.unmeasured(), None if arrangement.is_sample else stored.current)

    @property
    def current(self) -> Mark | None:
        """None once the queue is finished."""
        return (
            None if self.position is None else self.mark(int(self.candidates.ids[self.queue[self.position]]))
        )

    @property
    def done(self) -> int:
        if self.sampler:
            return int(np.count_nonzero(self.verdicts[self._wanted]))
        return int(np.count_nonzero(~self._waiting()))

    @property
    def total(self) -> int:
        return int(np.count_nonzero(self._wanted)) if self.sampler else len(self.queue)

    @property
    def is_finished(self) -> bool:
        """Whether the whole run is, whatever the filter."""
        return self.layer.as_validation.unjudged == 0

    @property
    def tiles(self) -> dict[int, Verdict]:
        """By id, what gallery tiles were given. They become verdicts when their page is finished."""
        return {int(key): Verdict(code) for key, code in (self.layer.as_validation.tiles or {}).items()}

    @property
    def seconds_left(self) -> float | None:
        return statistics.median(self._paces) * (self.total - self.done) if self._paces else None

    def arrange(self, arrangement: Arrangement, at_id: int | None = None) -> None:
        self.arrangement = arrangement
        self.sampler = self._new_sampler() if self.can_sample and arrangement.is_sample else None
        rows = self._sample_so_far() if self.sampler else self._queue_rows()
        self.queue = rows[~self._open.excluded[rows]]
        self._visited: list[int] = []
        self.remember(replace(self.layer.as_validation, arrangement=asdict(arrangement)))
        place = self._place_of(at_id)
        self._go(self._next_waiting(0) if place is None else place)

    def follow_exclusions(self, own: Coverage) -> None:
        """`own` is what the reviewer has excluded from their own layers."""
        before, current = self._open.excluded, self.current
        self._take_exclusions(own)
        if self.sampler or not np.array_equal(before, self._open.excluded):
            self.arrange(self.arrangement, current.id if current else None)

    def mark(self, mark_id: int | None) -> Mark | None:
        judged, rows = super().mark(mark_id), self._rows_of([mark_id or -1])
        return judged or (self.candidates[rows[0]] if len(rows) else None)

    def visible(self, span: Span) -> MarkTable:
        rows = self.candidates.rows_in(span)
        current = self.queue[self.position] if self.position is not None else -1
        here = self.candidates.take(rows[self._open.need_verdict[rows] | (rows == current)])
        judged = super().visible(span)
        return here.with_extras({VERDICT: np.zeros(len(here))}).edited(judged.ids, judged)

    def judge(self, verdict: Verdict) -> None:
        """Give the current candidate a verdict, and go on to the next that lacks one."""
        if (mark := self.current) is not None and self.position is not None:
            marks = [mark, *(self.neighbours(mark) if self.together else ())]
            self._record(verdict.label.lower(), [(each, verdict) for each in marks])
            self._visited.append(self.position)
            self._go(self._next_waiting(self.position + 1))

    def neighbours(self, mark: Mark) -> list[Mark]:
        """The candidates without a verdict that show the same event."""
        if not self.can_sample:
            return []
        rows = same_event(
            self._study.recording, self._study.channels, self.candidates, self._open.need_verdict, mark
        )
        return [self.candidates[row] for row in rows if self.verdicts[row] == Verdict.PENDING]

    def note_on(self, mark: Mark) -> str:
        """A line to show under a candidate."""
        if not (channels := ", ".join(dict.fromkeys(each.channel for each in self.neighbours(mark)))):
            return ""
        return f"Also on {channels}: " + (
            "your verdict goes to all." if self.together else "Shift+T judges them together."
        )

    def back(self) -> None:
        before = len(self.queue) if self.position is None else self.position
        if len(self.queue):
            self._go(self._visited.pop() if self._visited else max(before - 1, 0))

    def skip(self) -> None:
        """A sample stops at its first candidate without a verdict: to pass over hard ones would bias it."""
        if self.position is not None and not (self.sampler and self._waiting()[self.position]):
            self._visited.append(self.position)
            self._go(min(self.position + 1, len(self.queue) - 1))

    def go_to_first(self, mark_ids: Iterable[int]) -> None:
        """The earliest of these in the queue, if any is in it. A sample's queue takes in any candidate."""
        mark_ids = list(mark_ids)
        if self.sampler:
            self._enqueue(self._rows_of(mark_ids).tolist())
        places = [place for mark_id in mark_ids if (place := self._place_of(mark_id)) is not None]
        if places:
            self._go(min(places))

    def gallery_page(self) -> list[Mark]:
        if self.sampler and (room := GALLERY_SIZE - int(self._waiting().sum())) > 0:
            self._enqueue(self.sampler.draw(room, self.arrangement.channel))
        waiting = np.flatnonzero(self._waiting())
        places = np.roll(waiting, -np.searchsorted(waiting, self.position or 0))[:GALLERY_SIZE]
        return [mark for row in self.queue[places] if (mark := self.mark(int(self.candidates.ids[row])))]

    def set_tile(self, mark: Mark, verdict: Verdict) -> None:
        """The same verdict again takes it off."""
        self.check_writable()
        tiles = self.tiles
        if tiles.pop(mark.id, None) is not verdict:
            tiles[mark.id] = verdict
        self._keep_tiles(tiles)
        self._publish(self.layer)

    def judge_page(self, page: list[Mark], rest: Verdict = Verdict.ACCEPT) -> None:
        """Each tile's own verdict, and `rest` for the others, as one step of undo."""
        tiles = self.tiles
        self._record("gallery page", [(mark, tiles.get(mark.id, rest)) for mark in page])
        ids = {mark.id for mark in page}
        self._keep_tiles({key: verdict for key, verdict in tiles.items() if key not in ids})
        self._go(self._next_waiting((self._place_of(page[-1].id) or 0) + 1))

    def move(self, mark: Mark, span: Span) -> None:
        super().move(self._judged(mark, Verdict(int(mark.extras.get(VERDICT, 0)))), span)

    def change_kind(self, mark: Mark, kind: Kind) -> None:
        verdict = next((verdict for verdict in Verdict if verdict.kind is kind), Verdict.REJECT)
        self.edit("change of kind", put=[self._judged(replace(mark, kind=kind), verdict)])

    def delete(self, mark: Mark) -> None:
        """An added event goes; a candidate is only ever rejected."""
        if self._is_candidate(mark):
            self.edit("reject", put=[self._judged(mark, Verdict.REJECT)])
        else:
            super().delete(mark)

    def colleagues(self) -> list[str]:
        """The layers of the others who validated this run."""
        names = [
            info.name
            for info in self._study.layers(Role.VALIDATION)
            if info.as_validation.run_digest == self.layer.as_validation.run_digest
            and info.as_validation.audit is None
            and not info.as_validation.consensus_of
        ]
        if not (others := [name for name in names if name != self.layer.name]):
            raise HfoDeskError(
                "Nobody else has validated this run yet. Switch reviewer, or add their layer file."
            )
        return others

    def close(self) -> bool:
        self.moved.clear()
        return super().close()

    def _candidates(self) -> MarkTable:
        return self.run.all_marks

    def _queue_rows(self) -> Rows:
        marks = self.candidates if self.measured is None else self.measured
        return self.arrangement.rows(marks, self.verdicts, list(self._study.montage_channels))

    def _new_sampler(self) -> Sampler:
        own = self.layer.as_validation
        infos = (info for info in self._study.layers(Role.VALIDATION) if info.name != self.layer.name)
        others = [
            info.as_validation
            for info in infos
            if info.as_validation.run_digest == own.run_digest and info.as_validation.sampled
        ]
        seeds = [
            own.sample_seed if own.sampled else None,
            self._seed,
            *(each.sample_seed for each in others),
            0,
        ]
        seed = next(each for each in seeds if each is not None)
        self.remember(replace(own, sample_seed=seed))
        theirs = furthest([each.sampled or {} for each in others if each.sample_seed == seed])
        self._pool = Pool(self.candidates, self._open, self.verdicts, self._sampled)
        # Verdicts go first to the time that the study's rates are over.
        time = self._open.counted_time.during(Spans.of(self._study.intervals)) or self._open.counted_time
        self._wanted = self._open.need_verdict & is_within(self.candidates, time)
        return Sampler(self._pool, time, seed, own.sampled or {}, theirs)

    def _sample_so_far(self) -> Rows:
        marks = self.layer.all_marks.take(self.layer.all_marks.extra(SAMPLED) > 0)
        return self._rows_of(marks.ids[np.argsort(marks.columns["changed"], kind="stable")])

    def _enqueue(self, rows: list[int]) -> None:
        new = np.array(rows, np.intp)
        self.queue = np.append(self.queue, new[~np.isin(new, self.queue) & ~self._open.excluded[new]])

    def _keep_tiles(self, tiles: Mapping[int, Verdict]) -> None:
        held = {str(key): int(verdict) for key, verdict in tiles.items()}
        self.remember(replace(self.layer.as_validation, tiles=held or None))

    def _is_candidate(self, mark: Mark) -> bool:
        return len(self._rows_of([mark.id])) > 0

    def _judged(self, mark: Mark, verdict: Verdict) -> Mark:
        if not self._is_candidate(mark):
            return mark
        row = int(self._rows_of([mark.id])[0])
        proposed = self.candidates[row].kind
        extras = {**mark.extras, VERDICT: float(verdict), REJECTED: float(not verdict.is_hfo)}
        is_first = verdict is not Verdict.PENDING and self.verdicts[row] == Verdict.PENDING
        if self.sampler and is_first and self.sampler.note(row, mark.channel):
            extras[SAMPLED] = self._pool.unjudged(mark.channel)
        return replace(mark, kind=verdict.kind or proposed, origin=Origin.DETECTED, extras=extras)

    def _record(self, label: str, verdicts: list[tuple[Mark, Verdict]]) -> None:
        self.edit(label, put=[self._judged(mark, verdict) for mark, verdict in verdicts])
        now = time.monotonic()
        if self._last_verdict is not None:
            self._paces.append((now - self._last_verdict) / len(verdicts))
        self._last_verdict = now

    def _edited(self, edit: Edit) -> Layer:
        removed = self._rows_of(edit.removed.ids)
        self.verdicts[removed], self._sampled[removed] = Verdict.PENDING, 0
        self._note_verdicts(edit.added)
        channels = {*edit.added.marked_channels, *edit.removed.marked_channels}
        layer = self._with_coverage(super()._edited(edit), channels)
        if self.sampler is None:
            return layer
        self.sampler.follow(channels)
        return layer.with_settings(replace(layer.as_validation, sampled=dict(self.sampler.reached) or None))

    def _with_coverage(self, layer: Layer, channels: Iterable[str]) -> Layer:
        return self._open.covering(layer, self.verdicts, channels)

    def _take_exclusions(self, own: Coverage | None) -> None:
        channels = self.run.seen_hfo.channels
        excluded = self._study.excluded_for(self.layer.author, channels, own)
        self._open = self._study.candidates(replace(self.run, all_marks=self.candidates), excluded)
        self._publish(self._with_coverage(self.layer, channels), quietly=True)

    def _note_verdicts(self, marks: MarkTable) -> None:
        judged = marks.take(~np.isnan(marks.extra(VERDICT)))
        rows = self._rows_of(judged.ids)
        self.verdicts[rows], self._sampled[rows] = judged.extra(VERDICT), np.nan_to_num(judged.extra(SAMPLED))

    def _rows_of(self, ids: Any) -> Rows:
        """The rows of those ids that are candidates'."""
        places = np.searchsorted(self._sorted_ids, ids)
        inside = places < len(self._sorted_ids)
        found = self._sorted_ids[places[inside]] == np.asarray(ids)[inside]
        return np.asarray(self._by_id[places[inside][found]])

    def _place_of(self, mark_id: int | None) -> int | None:
        places = np.flatnonzero(np.isin(self.queue, self._rows_of([mark_id or -1])))
        return int(places[0]) if len(places) else None

    def _waiting(self) -> Any:
        return self.verdicts[self.queue] == (
            Verdict.UNSURE if self.arrangement.filter == "unsure" else Verdict.PENDING
        )

    def _next_waiting(self, start: int) -> int | None:
        if self.sampler and not self._waiting().any():
            self._enqueue(self.sampler.draw(1, self.arrangement.channel))
        waiting = np.flatnonzero(self._waiting())
        return int(waiting[np.searchsorted(waiting, start) % len(waiting)]) if len(waiting) else None

    def _go(self, position: int | None) -> None:
        self.position = position
        self.remember(replace(self.layer.as_validation, current=mark.id if (mark := self.current) else None))
        self.moved.emit()
