"""Letters that the font of the PDF and of the pictures lacks."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

PLAIN, BOLD, MONO = "DejaVuSans", "DejaVuSans-Bold", "DejaVuSansMono"


def font_file(name: str) -> str:
    import matplotlib

    return str(Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf"))


@cache
def _drawable() -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    return frozenset(FT2Font(font_file(PLAIN)).get_charmap()) | {ord("\n"), ord("\t")}


def legible(text: str) -> str:
    """Codes keep two names apart, where empty boxes would not."""
    return "".join(each if ord(each) in _drawable() else f"[U+{ord(each):04X}]" for each in text)


def font_warnings(texts: Iterable[str], is_pdf: bool) -> tuple[str, ...]:
    if all(legible(text) == text for text in texts):
        return ()
    if is_pdf:
        return (
            "The PDF's font lacks some letters of the names here. They are written as codes, such as "
            "[U+738B], and are boxes in pictures. The text of an HTML report shows them.",
        )
    return ("The pictures' font lacks some letters of the names here, and shows boxes for them.",)
