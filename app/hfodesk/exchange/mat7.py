"""Version 7 MAT files, read in a process of their own, since a damaged one can crash SciPy.

That process runs this file as a script, so it imports nothing of ours.
"""

import io
import json
import subprocess
import sys
from functools import lru_cache
from typing import Any

_PATIENCE_S = 60


@lru_cache(maxsize=1)
def inner_structures(content: bytes, field: str) -> Any:
    """For each variable that has this field, the field as plain lists and dictionaries."""
    if getattr(sys, "frozen", False):  # A bundle has no interpreter to start.
        return json.loads(_as_json(content, field))
    command = [sys.executable, "-P", __file__, field]
    done = subprocess.run(command, input=content, capture_output=True, check=True, timeout=_PATIENCE_S)
    return json.loads(done.stdout)


def _as_json(content: bytes, field: str) -> str:
    from scipy.io import loadmat

    found = {
        name: value[field]
        for name, value in loadmat(io.BytesIO(content), simplify_cells=True).items()
        if isinstance(value, dict) and isinstance(value.get(field), dict)
    }
    return json.dumps(found, default=lambda value: value.tolist() if hasattr(value, "tolist") else None)


if __name__ == "__main__":
    sys.stdout.write(_as_json(sys.stdin.buffer.read(), sys.argv[1]))
