import contextlib
import itertools

import pytest

from hfodesk.recording import open_recording
from tests.recording import edf_files


@pytest.fixture
def make(tmp_path):
    """Write an EDF file and open it."""
    numbers = itertools.count()
    with contextlib.ExitStack() as stack:
        yield lambda signals, **options: stack.enter_context(
            open_recording(edf_files.write(tmp_path / f"café {next(numbers)}.edf", signals, **options))
        )
