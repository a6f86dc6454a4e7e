import pytest

from hfodesk.caveats import badge
from hfodesk.detectors.engine.assemble import naming_channels

CHANNELS = [f"C{number}" for number in range(30)]


@pytest.mark.parametrize(
    ("concerned", "named"),
    [(30, "All channels"), (28, "All channels but C28, C29"), (12, ", ".join(CHANNELS[:12])), (1, "C0")],
)
def test_a_runs_note_tells_every_channel_that_it_concerns(concerned, named):
    (said,) = naming_channels(
        (badge("clipped", "Clipped.", [name]) for name in CHANNELS[:concerned]), CHANNELS
    )
    assert (said.text, said.channels) == (f"{named}: Clipped.", tuple(CHANNELS[:concerned]))
