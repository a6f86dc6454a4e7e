"""Where the window has each option that a message may name, if that is not the dialog in front."""

from hfodesk.errors import options_of

_PLACES = {"contact_unit": "File > Montage and Units"}


def with_places(message: str) -> str:
    return " ".join([message, *(f"See {_PLACES[each]}." for each in options_of(message) if each in _PLACES)])
