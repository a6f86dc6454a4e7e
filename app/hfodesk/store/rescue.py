"""A last resort for work that cannot be saved in its study."""

import re
import time

from hfodesk.errors import HfoDeskError
from hfodesk.files import check_writable, home, write_bytes
from hfodesk.marks import Layer
from hfodesk.store.folder import SUFFIX
from hfodesk.store.layer_file import encode_layer


def rescue(layer: Layer) -> str:
    """Writes a layer to the user's own folder. Gives a sentence that says where, or none if it fails."""
    stem = re.sub(r"[\W_]+", "-", layer.name)[:40]
    path = home() / "unsaved" / f"{stem}-{time.time_ns()}{SUFFIX}"
    try:
        check_writable(path.parent)
        write_bytes(path, encode_layer(layer))
    except HfoDeskError:
        return ""
    return f"The work is kept as {path}. Import that file, or drop it on the window."
