"""Pages read on another thread before they are turned to, so that a slow disk does not stall paging."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

from hfodesk.marks import Span
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.viewing.pages import Page, load_page
from hfodesk.workflows.viewing.viewport import Pane

PAGES_AHEAD = 3


class Wanted(NamedTuple):
    channels: tuple[str, ...]
    span: Span
    panes: tuple[Pane, ...]
    mains: int | None


class ReadAhead:
    def __init__(self, study: Study) -> None:
        self._study = study
        self._worker: ThreadPoolExecutor | None = ThreadPoolExecutor(1, "read-ahead")
        self._pages: dict[Wanted, Future[Page]] = {}
        self._adjusted = study.settings.units, study.settings.bad

    def page(self, wanted: Wanted) -> Page:
        self._follow_study()
        ahead = self._pages.pop(wanted, None)
        # One that has not begun would wait behind others, and one that failed deserves another try.
        if ahead is None or ahead.cancel() or ahead.exception():
            return load_page(self._study.recording, *wanted)
        return ahead.result()

    def expect(self, coming: Sequence[Wanted]) -> None:
        """Read these, the first one first, and forget all others."""
        self._follow_study()
        for stale in self._pages.keys() - set(coming):
            self._pages.pop(stale).cancel()
        for wanted in coming:
            if self._worker is not None and wanted not in self._pages:
                self._pages[wanted] = self._worker.submit(load_page, self._study.recording, *wanted)

    def close(self) -> None:
        """Waits for a read that has begun, since the recording may be closed next."""
        if self._worker is not None:
            self._worker.shutdown(cancel_futures=True)
        self._worker, self._pages = None, {}

    def _follow_study(self) -> None:
        if (adjusted := (self._study.settings.units, self._study.settings.bad)) != self._adjusted:
            self._adjusted = adjusted
            self.expect(())
