"""Checks the type of each argument of a public call by its name, and takes a layer's name for the layer."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, Span
from hfodesk.workflows.study.study import Study

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_FIND = "For an MNE Raw or an array, call hfodesk.find_hfos."
_LAYER = ((Layer, str), "a layer, as hfodesk.detect or study.layer gives, or its name")
_LIST = (Iterable, 'a list, such as ["A", "B"]')
_WANTED: Mapping[str, tuple[Any, str]] = {
    "study": (Study, f"what hfodesk.open_study(path) gives. {_FIND[:-1]}"),
    "path": ((str, os.PathLike), f"the path of a file. {_FIND[:-1]}"),
    "span": (Span, "a span, as hfodesk.Span.from_seconds(start, stop) gives"),
    "overrides": (Mapping, 'a dict, such as {"threshold": 12}'),
    **dict.fromkeys(
        ("detector", "preset", "name", "reviewer", "montage", "goal", "label"), (str, "a name, as a string")
    ),
    **dict.fromkeys(("layer", "run", "first", "second"), _LAYER),
    **dict.fromkeys(("layers", "against", "channels", "reviewers", "runs", "detectors"), _LIST),
}
_LAYERS = {"layer", "run", "first", "second"}
_LISTS_OF_LAYERS = {"layers", "against"}


def public(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    signature = inspect.signature(function)

    @wraps(function)
    def call(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Result:
        for name, value in signature.bind_partial(*args, **kwargs).arguments.items():
            if value is not None or signature.parameters[name].default is inspect.Parameter.empty:
                _check(function.__name__, name, value)
        return function(*args, **kwargs)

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
    _check("a call", "layer", layer)
    return study.layer(layer) if isinstance(layer, str) else layer


def _check(call: str, name: str, value: object) -> None:
    types, wanted = _WANTED.get(name, (object, ""))
    if not isinstance(value, types) or (types is Iterable and isinstance(value, str)):
        raise HfoDeskError(
            f"The argument {name} of {call} is a {type(value).__name__}, but must be {wanted}."
        )
