"""Layers for commands and scripts, which have no reviewer to keep blind. The window may not import this."""

from collections.abc import Sequence

from hfodesk.workflows.blinding.gate import Revealed
from hfodesk.workflows.study.study import Study


def without_blinding(study: Study, names: Sequence[str]) -> Revealed:
    return Revealed(study.whole, tuple(names), study.layer)
