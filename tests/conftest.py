import os
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(scope="session")
def data():
    """The folder of real and planted recordings, which is not part of the project."""
    folder = os.environ.get("HFODESK_TEST_DATA")
    if not folder:
        pytest.skip("HFODESK_TEST_DATA does not name a folder of test recordings")
    return Path(folder)
