"""Version 7 MAT files, read in a process of their own, since a damaged one can crash SciPy.

That process runs this file as a script, so it imports nothing of ours. Unlike multiprocessing, this does
not run the caller's own script a second time.
"""

import io
import json
import multiprocessing
import subprocess
import sys
from contextlib import suppress
from functools import lru_cache
from typing import Any

_PATIENCE_S = 60


@lru_cache(maxsize=1)
def inner_structures(content: bytes, field: str) -> Any:
    """For each variable that has this field, the field as plain lists and dictionaries."""
    if getattr(sys, "frozen", False):  # A bundle has no interpreter to start.
        return json.loads(_from_spawned_process(content, field))
    command = [sys.executable, "-P", __file__, field]
    done = subprocess.run(command, input=content, capture_output=True, check=True, timeout=_PATIENCE_S)
    return json.loads(done.stdout)


def _from_spawned_process(content: bytes, field: str) -> str:
    """Raises EOFError if that process fails, and TimeoutError if it hangs."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_answer, args=(theirs, content, field), daemon=True)
    with ours:
        with theirs:
            process.start()
        try:
            if not ours.poll(_PATIENCE_S):
                raise TimeoutError
            return ours.recv_bytes().decode()
        finally:
            process.kill()
            process.join()


def _answer(pipe: Any, content: bytes, field: str) -> None:
    # Silence tells of the failure; a traceback would only bury the message that the user gets.
    with suppress(Exception):
        pipe.send_bytes(_as_json(content, field).encode())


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
