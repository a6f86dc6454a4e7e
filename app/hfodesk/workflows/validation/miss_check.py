"""What a detector missed: random pages that are marked without sight of its detections."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hfodesk.analysis.sensitivity import sensitivity_interval
from hfodesk.caveats import Caveat, HasCaveats, badge, merged, note, withheld
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Coverage, Kind, Layer, Mark, Role, Span, Spans
from hfodesk.marks.settings import MissCheckSettings
from hfodesk.marks.verdicts import digest
from hfodesk.store import LayerInfo, LayerStore
from hfodesk.store.checks import CheckStore
from hfodesk.store.folder import name_key
from hfodesk.workflows.events import Event
from hfodesk.workflows.marking.layer_editor import Edit
from hfodesk.workflows.marking.mark_editor import MarkEditor
from hfodesk.workflows.marking.visual import WIDEST_HFO_PAGE
from hfodesk.workflows.study.names import verdicts_name
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.viewing.pages import Page
from hfodesk.workflows.viewing.viewport import CHANNELS_A_PAGE

ROUND = 20
FEWEST_HFOS, FEWEST_PAGES = 10, 5


@dataclass(frozen=True)
class CheckPage:
    channels: tuple[str, ...]
    span: Span


class MissCheck(MarkEditor):
    """A page counts once it is finished; its marks are saved as they are made."""

    activity = "checked"

    def __init__(self, study: Study, run: Layer, reviewer: str) -> None:
        self.run_name, self._searched = run.name, run.coverage()
        channels, run_digest = study.ordered(self._searched.channels), digest(run.all_marks)
        if not channels:
            raise HfoDeskError(f'"{run.name}" searched none of the study\'s channels. Choose another run.')
        own = MissCheckSettings(run.name, run_digest, tuple(channels), int(run_digest[:8], 16), goal=ROUND)
        store = CheckStore(study.store)
        begun = (info for info in checks_on(study, run.name) if name_key(info.author) == name_key(reviewer))
        name = next(
            (info.name for info in begun if info.as_miss_check.run_digest == run_digest),
            store.free_name(verdicts_name(run.name, self.activity, reviewer)),
        )
        new = Layer(name, Role.VISUAL, run.fingerprint, author=reviewer, settings=own.to_json())
        super().__init__(study, new, store)
        self.moved = Event()
        self._was_seen = False
        self._undrawn = self._shuffled()
        self.position = self.state.finished
        try:
            self.check_writable()
            self._draw()
        except HfoDeskError:
            self.close()
            raise

    @property
    def state(self) -> MissCheckSettings:
        return self.layer.as_miss_check

    @property
    def page(self) -> CheckPage | None:
        """None at the end of a round, or of the run's time."""
        pages = pages_of(self.state)[: self.state.goal]
        return pages[self.position] if self.position < len(pages) else None

    @property
    def has_more(self) -> bool:
        return len(self.state.pages) > self.state.finished

    def looked_at(self, shown: Page) -> None:
        page = self.page
        if page is not None and shown.channels == page.channels:
            start = min(page.span.start, max(self._study.whole.stop - page.span.length, 0))
            self._was_seen |= shown.span == Span(start, start + page.span.length)

    def forward(self, revealed: Spans) -> bool:
        """Finish the page, unless it has yet to stand on screen. `revealed` is where others were seen."""
        page, state = self.page, self.state
        if page is None:
            return True
        if self.position == state.finished:
            if not self._was_seen:
                return False
            not_blind = state.after_reveal + bool(revealed.overlaps(*page.span))
            layer = self.layer.with_settings(
                replace(state, finished=state.finished + 1, after_reveal=not_blind)
            )
            seen = Coverage.uniform(page.channels, Spans.of([page.span])) & self._searched
            self._publish(replace(layer, seen_hfo=layer.seen_hfo | seen))
            self._draw()
        self._go(self.position + 1)
        return True

    def back(self) -> None:
        self._go(max(self.position - 1, 0))

    def go_to(self, mark: Mark) -> bool:
        """To the page that holds a mark, if any does."""
        for place, page in enumerate(pages_of(self.state)):
            if mark.channel in page.channels and Spans.of([page.span]).overlaps(*mark.span):
                if place != self.position:
                    self._go(place)
                return True
        return False

    def go_on(self) -> None:
        """Begin another round."""
        self.remember(replace(self.state, goal=self.state.finished + ROUND))
        self._go(self.state.finished)

    def note_result_shown(self) -> None:
        self.remember(replace(self.state, shown_after=self.state.finished))

    def move_to(self, store: LayerStore) -> None:
        super().move_to(CheckStore(store))

    def close(self) -> bool:
        self.moved.clear()
        return super().close()

    def _edited(self, edit: Edit) -> Layer:
        layer, state = super()._edited(edit), self.state
        known = Spans.of(page.span for page in pages_of(state)[: state.shown_after])
        touched = any(known.overlaps(each.starts, each.stops).any() for each in (edit.added, edit.removed))
        return layer.with_settings(replace(state, changed_after_result=True)) if touched else layer

    def _go(self, position: int) -> None:
        self.position, self._was_seen = position, False
        self.moved.emit()

    def _draw(self) -> None:
        if not self.has_more and (drawn := next(self._undrawn, None)):
            self.remember(replace(self.state, pages=(*self.state.pages, drawn)))

    def _shuffled(self) -> Iterator[tuple[int, int]]:
        """Every page that holds searched time and was not drawn before, in the seed's order."""
        state, extent = self.state, self._searched.extent
        assert extent is not None
        firsts = range(0, len(state.channels), CHANNELS_A_PAGE)
        # A grid over the whole recording stays the same when exclusions change.
        starts = range(0, self._study.whole.stop, WIDEST_HFO_PAGE)
        for place in np.random.default_rng(state.seed).permutation(len(firsts) * len(starts)).tolist():
            first, start = firsts[place % len(firsts)], starts[place // len(firsts)]
            if extent.start - WIDEST_HFO_PAGE < start < extent.stop and (first, start) not in state.pages:
                page = _page(state, first, start)
                if any(self._searched[name].overlaps(*page.span) for name in page.channels):
                    yield first, start


@dataclass(frozen=True)
class Sensitivity(HasCaveats):
    """The share of the HFOs marked on random pages that a run found."""

    check: Layer
    # For each finished page, the HFOs that were marked, and those that a counted detection overlaps.
    marked: tuple[int, ...]
    found: tuple[int, ...]
    # Of those missed, how many the run had as candidates and rejected.
    rejected: int
    caveats: list[Caveat]

    @property
    def pages_with_hfos(self) -> int:
        return sum(map(bool, self.marked))

    @property
    def share(self) -> float | None:
        """None where too few HFOs were marked."""
        enough = sum(self.marked) >= FEWEST_HFOS and self.pages_with_hfos >= FEWEST_PAGES
        return sum(self.found) / sum(self.marked) if enough else None

    @property
    def interval(self) -> tuple[float, float] | None:
        return None if self.share is None else sensitivity_interval(self.found, self.marked)


def sensitivity(study: Study, run: Layer, check: Layer) -> Sensitivity:
    """An HFO belongs to the page that holds its middle."""
    if digest(run.all_marks) != check.as_miss_check.run_digest:
        raise HfoDeskError(f'"{run.name}" was replaced after "{check.name}" was begun. Check the new run.')
    state = check.as_miss_check
    counts = (check.seen_hfo & run.coverage()) - study.excluded_for(check.author, state.channels)
    marked, found, rejected = [], [], 0
    for page in pages_of(state)[: state.finished]:
        hits: list[bool] = []
        for name in study.ordered(page.channels):
            events = check.events(name, Kind.HFO)
            middles = (events.starts + events.stops) // 2
            events = events.where(counts[name].clip(page.span).contains(middles, middles + 1))
            hit = run.events(name, Kind.HFO).overlaps(events.starts, events.stops)
            proposed = run.all_marks.spans(name, Kind).overlaps(events.starts, events.stops)
            hits += hit.tolist()
            rejected += int(np.count_nonzero(proposed & ~hit))
        marked.append(len(hits))
        found.append(sum(hits))
    result = Sensitivity(check, tuple(marked), tuple(found), rejected, [])
    return replace(result, caveats=merged(study.caveats(state.channels), run.stored_caveats, _doubts(result)))


def _doubts(result: Sensitivity) -> Iterator[Caveat]:
    state, reviewer = result.check.as_miss_check, result.check.author
    if result.share is None:
        text = f"A sensitivity takes at least {FEWEST_HFOS} HFOs, on {FEWEST_PAGES} pages. Mark more pages."
        yield withheld("too_few_events", text)
    if state.after_reveal:
        yield note(
            "not_blind",
            f"{state.after_reveal} of the random pages lie in time where {reviewer} had already seen another "
            "layer. If that was this run, remembering a detection would raise its sensitivity.",
        )
    if state.changed_after_result:
        yield badge("after_discussion", "Marks were changed after a result for their pages was shown.")


def checks_on(study: Study, run: str) -> list[LayerInfo]:
    infos = CheckStore(study.store).listing().layers
    return [info for info in infos if name_key(info.as_miss_check.run) == name_key(run)]


def stored_sensitivities(study: Study, name: str) -> list[Sensitivity]:
    """Of the check with this name, or of every check on the run with this name."""
    store = CheckStore(study.store)
    if named := store.listing().find(name):
        return [sensitivity(study, _whole_run(study, named.as_miss_check.run), store.read(name))]
    if not (infos := checks_on(study, name)):
        return []
    run = _whole_run(study, name)
    current = (info for info in infos if info.as_miss_check.run_digest == digest(run.all_marks))
    return [sensitivity(study, run, store.read(info.name)) for info in current]


def pages_of(state: MissCheckSettings) -> list[CheckPage]:
    return [_page(state, first, start) for first, start in state.pages]


def _whole_run(study: Study, name: str) -> Layer:
    run = study.layer(name)
    return run.within(run.as_run.span or study.whole)


def _page(state: MissCheckSettings, first: int, start: int) -> CheckPage:
    return CheckPage(state.channels[first : first + CHANNELS_A_PAGE], Span(start, start + WIDEST_HFO_PAGE))
