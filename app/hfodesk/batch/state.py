"""How far the work on a recording has come. None of it tells what anybody found, so it is no reveal."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hfodesk.batch.cohort import Member
from hfodesk.batch.visits import reason
from hfodesk.marks import Role
from hfodesk.marks.verdicts import VERDICT
from hfodesk.store import LayerInfo
from hfodesk.store.folder import name_key
from hfodesk.workflows.marking.visual import share_text
from hfodesk.workflows.study.reviewers import usual_reviewers
from hfodesk.workflows.study.study import Study


@dataclass(frozen=True)
class State:
    runs: tuple[str, ...] = ()
    # One phrase for each validation, and for each reviewer who has marked.
    validated: tuple[str, ...] = ()
    marked: tuple[str, ...] = ()
    # The reviewers whose first minute has been compared. How well they agree is a reveal.
    compared: tuple[str, ...] = ()
    # The layers that may have rates, best-founded first, each with its author.
    layers: tuple[tuple[str, Role, str], ...] = ()
    warnings: tuple[str, ...] = ()
    error: str | None = None


def state_of(member: Member) -> State:
    try:
        with member.open(None) as study:
            runs = study.layers(Role.DETECTOR)
            verdicts = [info for info in study.layers(Role.VALIDATION) if not info.as_validation.audit]
            visual = [info for info in study.layers(Role.VISUAL) if info.marks]
            return State(
                tuple(info.name for info in runs),
                tuple(_validated(study, info) for info in verdicts),
                tuple(_marked(study, info) for info in visual),
                compared_reviewers(study),
                tuple((info.name, info.role, info.author) for info in (*verdicts, *visual, *runs)),
                (*study.recording.warnings, *study.problems),
            )
    except Exception as error:  # One file must not hide the others.
        return State(error=reason(error))


def compared_reviewers(study: Study) -> tuple[str, ...]:
    kept = {name: study.compared.kept(name) for name in usual_reviewers(study)}
    names = tuple(name for name, copy in kept.items() if copy and copy.compared.contains(*study.first_minute))
    return names if len(names) > 1 else ()


def layer_counts(states: Iterable[State], reviewer: str) -> dict[str, int]:
    """In how many recordings each layer is. Verdicts come first, and among them the reviewer's own."""
    counts: Counter[str] = Counter()
    first: dict[str, tuple[bool, bool, str]] = {}
    for state in states:
        for name, role, author in state.layers:
            counts[name_key(name)] += 1
            is_others = name_key(author) != name_key(reviewer)
            first.setdefault(name_key(name), (role is not Role.VALIDATION, is_others, name))
    order = sorted(first, key=lambda key: (*first[key][:2], -counts[key], key))
    return {first[key][2]: counts[key] for key in order}


def _validated(study: Study, info: LayerInfo) -> str:
    settings = info.as_validation
    lead = f"{info.author or info.name} on {settings.run}" if settings.run else info.name
    if settings.consensus_of:
        return f"Consensus of {' and '.join(settings.consensus_of)} on {settings.run}"
    if settings.unjudged == 0:
        return f"{lead}: finished"
    judged = int(np.count_nonzero(study.store.read(info.name).all_marks.extra(VERDICT) > 0))
    if not judged:
        return f"{lead}: no verdict yet"
    if settings.sampled is not None:
        return f"{lead}: sample of {judged:,}"
    if settings.unjudged is None:
        return f"{lead}: {judged:,} judged"
    percent = 100 * judged // (judged + settings.unjudged)
    return f"{lead}: {percent or 'under 1'}%"


def _marked(study: Study, info: LayerInfo) -> str:
    return f"{info.name}: {share_text(study, study.store.read(info.name), study.interval)}"
