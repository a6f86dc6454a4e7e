"""Who a study's reviewers are, and renaming and removing them."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, Role
from hfodesk.store import LayerInfo
from hfodesk.store.checks import CheckStore
from hfodesk.store.folder import checked_name, name_key
from hfodesk.workflows.study.consensus import with_reviewer_renamed
from hfodesk.workflows.study.names import (
    AUDITED,
    VALIDATED,
    are_alike,
    lookalikes,
    verdicts_name,
)
from hfodesk.workflows.study.study import Study

# A layer with under this share of another's work is more likely a slip than a reviewer.
_STRAY = 0.25


def known_people(study: Study) -> list[str]:
    """Everyone who has a visual layer."""
    return [info.name for info in study.layers(Role.VISUAL) if not info.provenance.consensus]


def possibly_meant(study: Study, name: str) -> list[str]:
    return lookalikes(name, known_people(study))


def usual_reviewers(study: Study, own: Layer | None = None) -> list[str]:
    """Those whom the study remembers; until it does, those who have marked, less any stray layer.

    `own` is a layer that is being edited.
    """
    counts = {
        info.name: info.marks
        for info in study.layers(Role.VISUAL)
        if not (info.provenance.gold_standard or info.provenance.consensus)
    }
    counts |= {own.name: len(own.marks)} if own else {}
    if remembered := [name for name in study.settings.reviewers if name in counts]:
        return remembered
    marking = [name for name, count in counts.items() if count]
    if len(marking) <= 2:
        return marking
    layers = [own if own and own.name == name else study.store.read(name) for name in marking]
    seen = {
        layer.name: (layer.seen_hfo | layer.seen_spike).clip(study.first_minute).total for layer in layers
    }
    second = sorted(seen.values())[-2]

    def is_stray(name: str) -> bool:
        twins = (other for other in marking if are_alike(name, other))
        return seen[name] < _STRAY * second or any(counts[name] < _STRAY * counts[twin] for twin in twins)

    return [name for name in marking if not is_stray(name)]


def set_reviewers(study: Study, names: Sequence[str]) -> None:
    """With no names, the study goes by who has marked again."""
    study.configure(reviewers=tuple(dict.fromkeys(_visual(study, name).name for name in names)))


def rename_reviewer(study: Study, old: str, new: str) -> None:
    """With their verdicts and consensus, and what comparisons kept. The old files go to `removed`."""
    old, new = _visual(study, old).name, checked_name(new)
    infos = _layers_of(study, old)
    names = {info.name: new if info.role is Role.VISUAL else _renamed(info, new) for info in infos}
    # A change of letter case alone stays in the same file.
    moves = name_key(old) != name_key(new)
    for name in names.values() if moves else ():
        study.new_name(name)
    # The copies first, so that no moment has the new name's marks without their blind ones.
    for store in (study.compared, study.store):
        for was, name in names.items():
            if store.listing().find(was):
                store.add(replace(store.read(was), name=name, author=new), replace=True)
    for store in (study.store, study.compared):
        for was in names:
            if moves and store.listing().find(was):
                store.set_aside(was)
    for info in study.layers():
        if name_key(old) in map(name_key, info.consensus_of):
            consensus = with_reviewer_renamed(study.store.read(info.name), old, new)
            study.store.add(consensus, replace=True)
            if name_key(consensus.name) != name_key(info.name):
                study.store.set_aside(info.name)
    checks = CheckStore(study.store)
    for info in checks.listing().layers:
        if name_key(info.author) == name_key(old):
            checks.add(replace(checks.read(info.name), author=new), replace=True)
    if old in study.settings.reviewers:
        study.configure(reviewers=tuple(new if name == old else name for name in study.settings.reviewers))


def remove_reviewer(study: Study, name: str) -> Path:
    """Their layers go to the folder that this gives, and can be added again. No comparison is forgotten."""
    name = _visual(study, name).name
    for each in (info.name for info in _layers_of(study, name)):
        kept = study.compared.kept(each)
        layer = study.store.read(each)
        folder = study.store.set_aside(each, layer.with_comparisons(kept) if kept else None).parent
    if name in study.settings.reviewers:
        study.configure(reviewers=tuple(each for each in study.settings.reviewers if each != name))
    return folder


def _visual(study: Study, name: str) -> LayerInfo:
    info = study.info(name)
    if info.provenance.consensus:
        raise HfoDeskError(f'"{info.name}" is a consensus. Name a reviewer.')
    if info.role is not Role.VISUAL:
        raise HfoDeskError(f'"{info.name}" is a {info.role} layer. Name a reviewer.')
    return info


def _renamed(verdicts: LayerInfo, reviewer: str) -> str:
    settings = verdicts.as_validation
    return verdicts_name(settings.run, AUDITED if settings.audit else VALIDATED, reviewer)


def _layers_of(study: Study, name: str) -> list[LayerInfo]:
    """A reviewer's layers, once it is sure that nobody is editing any of them."""
    validations = study.layers(Role.VALIDATION)
    if judged := [info.name for info in validations if info.as_validation.run == name]:
        raise HfoDeskError(
            f'"{judged[0]}" holds verdicts on the marks of "{name}", so they stay as they are.'
        )
    # A consensus is the pair's, not its author's.
    validations = [info for info in validations if not info.as_validation.consensus_of]
    infos = [*(info for info in validations if name_key(info.author) == name_key(name)), study.info(name)]
    for info in infos:
        with contextlib.closing(study.store.writer(info.name)) as writer:
            writer.acquire()
    return infos
