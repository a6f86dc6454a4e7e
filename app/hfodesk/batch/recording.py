"""One recording's share of a batch. It is the same in this process, in a worker and on a cluster."""

import threading
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from enum import StrEnum

from hfodesk.batch.cohort import Member
from hfodesk.batch.recipe import Recipe
from hfodesk.batch.visits import reason
from hfodesk.caveats import Caveat
from hfodesk.errors import Advice, Cancelled, HfoDeskError
from hfodesk.files import WriteError
from hfodesk.marks import Layer, Role
from hfodesk.marks.settings import RunSettings
from hfodesk.plurals import counted
from hfodesk.store.locks import lock_for, try_to_acquire
from hfodesk.workflows.detection.runs import detect
from hfodesk.workflows.progress import Progress
from hfodesk.workflows.results.counting import rates
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.study.study import Study

# Long enough for the worker of a batch that was killed to notice, and let go.
_LOCK_WAIT_S = 10


class Status(StrEnum):
    DONE = "done"
    EARLIER = "done earlier"
    FAILED = "failed"


@dataclass(frozen=True)
class Outcome:
    """How a batch went on one recording."""

    member: Member
    status: Status
    layer: str | None = None
    marks: int | None = None
    rates: Rates | None = None
    error: str | None = None

    @classmethod
    def failure(cls, member: Member, error: str) -> "Outcome":
        return cls(member, Status.FAILED, error=error)

    @property
    def caveats(self) -> list[Caveat]:
        return self.rates.caveats if self.rates else []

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
    return Outcome(member, status, layer.name, len(layer.marks), rates(study, layer))
