"""The parameters of a run that an earlier version of its detector made."""

from collections.abc import Mapping, Sequence

from hfodesk.detectors.parameters import Parameter


def as_made(
    parameters: Sequence[Parameter], given: Mapping[str, object], added: Mapping[str, object]
) -> Mapping[str, object]:
    """A stored run names every parameter of its time. Those `added` since take the values that redo it."""
    is_earlier = {each.name for each in parameters} - set(given) == set(added)
    return {**given, **added} if is_earlier else given
