"""Where a result comes from: whose work its layer is, and the run behind that."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hfodesk.marks import HFO_KINDS, Layer, Role
from hfodesk.marks.candidates import is_excluded
from hfodesk.marks.layer import TRAINING
from hfodesk.marks.settings import Provenance, RunSettings
from hfodesk.marks.verdicts import VERDICT, Verdict
from hfodesk.workflows.study.study import Study


@dataclass(frozen=True)
class RunRecord:
    """How a detector's run was made. It tells nothing of what the run found."""

    name: str
    settings: RunSettings
    montage: str
    # Those that it searched; empty if they are the study's.
    channels: tuple[str, ...]
    is_imported: bool
    # None for a detector that needs no training.
    trained_here: bool | None
    excluded_later: bool

    @classmethod
    def behind(cls, study: Study, layer: Layer) -> RunRecord | None:
        """That of a run, or of the run that a validation is on."""
        run = study.run_of(layer) if layer.role is Role.VALIDATION else layer
        if run is None or run.role is not Role.DETECTOR:
            return None
        searched = run.seen_hfo.channels
        return cls(
            run.name,
            run.as_run,
            study.montage,
            () if set(searched) == set(study.channels) else searched,
            run.is_imported,
            bool(run.tracks.get(TRAINING)) if run.model else None,
            bool(layer.provenance.excluded_after_run),
        )


@dataclass(frozen=True)
class Work:
    """What a layer holds, and who made it."""

    name: str
    role: Role
    fingerprint: str
    people: tuple[str, ...]
    provenance: Provenance
    simulated: bool
    scripted: bool
    is_imported: bool
    # The marks that count, those of them that are HFOs, and the candidates that do not count.
    marks: int
    hfos: int
    uncounted: int
    # For a validation: the name of its run, and how many candidates met each fate.
    judged_run: str
    fates: dict[str, int]
    run: RunRecord | None

    @classmethod
    def of(cls, study: Study, layer: Layer) -> Work:
        verdicts, marks = layer.as_validation, layer.marks
        return cls(
            layer.name,
            layer.role,
            layer.fingerprint,
            verdicts.consensus_of or layer.provenance.reviewers or (layer.author or layer.name,),
            layer.provenance,
            layer.simulated,
            bool(verdicts.scripted),
            layer.is_imported,
            len(marks),
            int(marks.is_kind(HFO_KINDS).sum()),
            len(layer.all_marks) - len(marks),
            verdicts.run,
            _fates(layer) if layer.role is Role.VALIDATION else {},
            RunRecord.behind(study, layer),
        )

    @property
    def who(self) -> str:
        """Who gave its marks or verdicts. A script never passes for a person."""
        names = " and ".join(self.people)
        return f'a script run as "{names}"' if self.scripted else names

    @property
    def origin(self) -> str:
        """Whose work it is, in a few words."""
        if self.provenance.imported_from:
            return f"imported from {self.provenance.imported_from}"
        if self.provenance.gold_standard:
            return "gold standard"
        if self.role is Role.VALIDATION:
            return f"verdicts of {self.who} on {self.judged_run}"
        return (
            "detections that nobody has validated" if self.role is Role.DETECTOR else f"marks of {self.who}"
        )


def _fates(validation: Layer) -> dict[str, int]:
    marks = validation.all_marks.take(~is_excluded(validation.all_marks, validation.all_excluded))
    codes = marks.extra(VERDICT)
    accepted = int(np.isin(codes, [verdict for verdict in Verdict if verdict.is_hfo]).sum())
    unsure = int((codes == Verdict.UNSURE).sum())
    rarer = {
        "unsure": unsure,
        "without a verdict": validation.as_validation.unjudged or 0,
        "added by the reviewer": int(np.isnan(codes).sum()),
        "more in time that is now excluded": len(validation.all_marks) - len(marks),
    }
    usual = {"accepted": accepted, "rejected": int((codes > 0).sum()) - accepted - unsure}
    return usual | {fate: count for fate, count in rarer.items() if count}
