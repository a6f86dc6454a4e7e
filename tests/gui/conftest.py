import threading

import pytest

from tests.gui.user import User


@pytest.fixture
def launch(qtbot):
    """Starts the application; each call ends the one before, as a restart would."""
    users = []

    def start(**options):
        if users:
            users.pop().leave()
        users.append(User(**options))
        return users[0]

    yield start
    if users:
        users.pop().leave()
    assert not [
        thread.name for thread in threading.enumerate() if thread.name.startswith(("job", "autosave"))
    ]


@pytest.fixture
def user(launch):
    return launch()
