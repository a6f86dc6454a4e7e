"""One recording's share of a batch. It is the same in this process, in a worker and on a cluster."""

import threading
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from enum import StrEnum

from hfodesk.batch.cohort import Member
from hfodesk.batch.recipe import Recipe
from hfodesk.batch.table import rate_rows
from hfodesk.batch.visits import reason
from hfodesk.errors import Advice, Cancelled, HfoDeskError
from hfodesk.files import WriteError
from hfodesk.marks import Layer, Role
from hfodesk.marks.settings import RunSettings
from hfodesk.plurals import counted
from hfodesk.reporting.items import Value
from hfodesk.reporting.saving import Source
from hfodesk.store.locks import lock_for, try_to_acquire
from hfodesk.workflows.detection.runs import detect
from hfodesk.workflows.progress import Progress
from hfodesk.workflows.results.rates import rates
from hfodesk.workflows.study.study import Study

# Long enough for the worker of a batch that was killed to notice, and let go.
_LOCK_WAIT_S = 10


class Status(StrEnum):
    DONE = "done"
    EARLIER = "done earlier"
    FAILED = "failed"


@dataclass(frozen=True)
class Outcome:
    member: Member
    status: Status
    layer: str | None = None
    marks: int | None = None
    rows: Sequence[Sequence[Value]] = ()
    notes: tuple[str, ...] = ()
    error: str | None = None

    @classmethod
    def failure(cls, member: Member, error: str) -> "Outcome":
        return cls(member, Status.FAILED, error=error)

    @property
    def detail(self) -> str:
        return self.error or f'{counted(self.marks or 0, "detection")} in "{self.layer}"'


def done_earlier(member: Member, recipe: Recipe) -> Outcome | None:
    # Whatever is wrong with the recording, `process` meets it again and reports it.
    with suppress(Exception), member.open(recipe.montage) as study:
        if study.folder.exists() and (layer := _finished_layer(study, recipe)):
            return _outcome(member, study, layer, Status.EARLIER)
    return None


def process(
    member: Member,
    recipe: Recipe,
    jobs: int | None = 1,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Outcome:
    """Raises nothing but Cancelled, and may be repeated: finished work is taken as it is."""
    try:
        with member.open(recipe.montage) as study, ExitStack() as stack:
            lock = lock_for(study.folder / "batch")
            stack.callback(lock.release, force=True)
            if not try_to_acquire(lock, study.folder / "batch", _LOCK_WAIT_S):
                raise HfoDeskError("Another batch is working on it. Run again when that one has ended.")
            if layer := _finished_layer(study, recipe):
                return _outcome(member, study, layer, Status.EARLIER)
            # The key goes into the layer's own file, so a kill leaves both or neither.
            layer = detect(
                study, recipe.detector, recipe.preset, recipe.overrides,
                name=recipe.layer, replace_layer=recipe.replace_layer, refine=recipe.refine,
                trained=recipe.trained, provenance=RunSettings(batch_key=recipe.key(study)),
                jobs=jobs, progress=progress, cancel=cancel,
            )  # fmt: skip
            return _outcome(member, study, layer, Status.DONE)
    except Cancelled:
        raise
    except WriteError as error:
        return Outcome.failure(member, Advice(f"{error} The studies can be kept in another folder.", "store"))
    except Exception as error:  # Not even a fault of ours on one file may cost the others their night.
        return Outcome.failure(member, reason(error))


def _finished_layer(study: Study, recipe: Recipe) -> Layer | None:
    listing, key = study.store.listing(), recipe.key(study)
    for info in listing.layers if recipe.layer is None else filter(None, [listing.find(recipe.layer)]):
        # A layer made from ours, by refining or validating it, inherits the key.
        is_run = info.role is Role.DETECTOR and bool(info.as_run.refined_from) == recipe.refine
        if is_run and info.as_run.batch_key == key:
            return study.layer(info.name)
    return None


def _outcome(member: Member, study: Study, layer: Layer, status: Status) -> Outcome:
    notes = (*study.recording.warnings, *study.problems, *layer.as_run.notes)
    found = rates(study, layer)
    rows = rate_rows(member, found, Source.of(study, [layer.name], found.notes))
    return Outcome(member, status, layer.name, len(layer.marks), rows, notes)
