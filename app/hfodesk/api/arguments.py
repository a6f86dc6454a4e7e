"""Checks the type of each argument of a public call by its name, and takes a layer's name for the layer."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from numbers import Integral, Real
from typing import Any, ParamSpec, TypeVar

import numpy as np

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, Span
from hfodesk.workflows.detection.training import Trained
from hfodesk.workflows.study.study import Study

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_FIND = "For an MNE Raw or an array, call hfodesk.find_hfos"
_PATH = (str, os.PathLike)
_LAYERS = {"layer", "run", "first", "second"}
_LISTS_OF_LAYERS = {"layers", "against"}
_LISTS_OF_LAYER_NAMES = {"reviewers", "runs"}
_LISTS = {"channels", "detectors", *_LISTS_OF_LAYERS, *_LISTS_OF_LAYER_NAMES}
_SWITCHES = ("sample", "refine", "replace_layer", "measurements", "rejected", "after_discussion")
_WANTED: Mapping[str, tuple[Any, str]] = {
    "study": (Study, f"what hfodesk.open_study(path) gives. {_FIND}"),
    "path": (_PATH, f"the path of a file. {_FIND}"),
    "store": (_PATH, "the path of a folder"),
    "electrodes": (_PATH, "the path of a BIDS electrodes.tsv"),
    "span": (Span, "a span, as hfodesk.Span.from_seconds(start, stop) gives"),
    "overrides": (Mapping, 'a dict, such as {"threshold_sd": 4}'),
    "trained": (Trained, "a model, as hfodesk.train gives"),
    **dict.fromkeys(("jobs", "seed", "quorum"), (Integral, "a whole number")),
    **dict.fromkeys(("rate", "cap"), (Real, "a number")),
    **dict.fromkeys(_SWITCHES, ((Integral, np.bool_), "True or False")),
    **dict.fromkeys(
        ("detector", "preset", "name", "reviewer", "montage", "goal", "label"), (str, "a name, as a string")
    ),
    **dict.fromkeys(_LAYERS, ((Layer, str), "a layer, as hfodesk.detect or study.layer gives, or its name")),
    **dict.fromkeys(_LISTS, (Iterable, 'a list, such as ["A", "B"]')),
}


def public(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    signature, called = inspect.signature(function), f"hfodesk.{function.__name__}"
    leading = next(iter(signature.parameters))

    @wraps(function)
    def call(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Result:
        if args:
            # Before binding: in detect(array, rate=2000) the fault is the call, not the keyword.
            _checked(called, leading, args[0])
        bound = signature.bind(*args, **kwargs)
        for name, value in bound.arguments.items():
            if value is not None or not _may_be_none(signature.parameters[name]):
                bound.arguments[name] = _checked(called, name, value)
        return function(*bound.args, **bound.kwargs)

    return call


def documented(function: Callable[Parameters, Result], doc: str) -> Callable[Parameters, Result]:
    """A workflow as a public call, which also takes names for its layers."""
    signature = inspect.signature(function)

    @wraps(function)
    def call(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Result:
        bound = signature.bind(*args, **kwargs)
        given = bound.arguments
        for name in given.keys() & _LAYERS:
            given[name] = layer_of(given["study"], given[name])
        for name in given.keys() & _LISTS_OF_LAYERS:
            given[name] = [layer_of(given["study"], each) for each in given[name]]
        return function(*bound.args, **bound.kwargs)

    call.__doc__ = doc
    return public(call)


def layer_of(study: Study, layer: Layer | str) -> Layer:
    return study.layer(layer) if isinstance(layer, str) else layer


def _may_be_none(parameter: inspect.Parameter) -> bool:
    return parameter.default is None or parameter.name in (*_SWITCHES, "label")


def _checked(call: str, name: str, value: Any) -> Any:
    types, wanted = _WANTED.get(name, (object, ""))
    if not isinstance(value, types) or (name in _LISTS and isinstance(value, str | bytes)):
        if name == "path" and isinstance(value, Study):
            wanted = "the path of a file. This study is open already, and study.recording is its recording"
        raise HfoDeskError(f"The argument {name} of {call} is {_described(value)}, but must be {wanted}.")
    if name not in _LISTS:
        return value
    items, of_layers = list(value), name in _LISTS_OF_LAYERS | _LISTS_OF_LAYER_NAMES
    if wrong := [each for each in items if not isinstance(each, (str, Layer) if of_layers else str)]:
        wanted = "layers, as study.layer gives, or their names" if of_layers else "names, as strings"
        raise HfoDeskError(
            f"The argument {name} of {call} holds {_described(wrong[0])}, but must hold {wanted}."
        )
    if name in _LISTS_OF_LAYERS:
        return items
    return [each.name if isinstance(each, Layer) else str(each) for each in items]


def _described(value: object) -> str:
    return "None" if value is None else f"of type {type(value).__name__}"
