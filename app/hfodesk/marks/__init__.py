"""Spans, marks, coverage and layers: immutable values, so any thread may hold one."""

from hfodesk.marks.coverage import Coverage
from hfodesk.marks.kinds import HFO_KINDS, Kind, Origin
from hfodesk.marks.layer import Layer, Reveal, Role
from hfodesk.marks.spans import SECOND, Span, Spans, to_seconds, to_us
from hfodesk.marks.table import REJECTED, Mark, MarkTable

__all__ = [
    "HFO_KINDS",
    "REJECTED",
    "SECOND",
    "Coverage",
    "Kind",
    "Layer",
    "Mark",
    "MarkTable",
    "Origin",
    "Reveal",
    "Role",
    "Span",
    "Spans",
    "to_seconds",
    "to_us",
]
