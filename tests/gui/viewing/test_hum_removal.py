import numpy as np

from hfodesk import open_study
from hfodesk.simulate.edf_writer import write_edf
from hfodesk.workflows.viewing.viewport import Pane


def test_one_key_removes_hum_and_further_presses_choose_by_hand(user, tmp_path):
    times = np.arange(10_000) / 2000
    samples = np.random.default_rng(0).normal(size=len(times)) + 20 * np.sin(2 * np.pi * 180 * times)
    write_edf(tmp_path / "hum.edf", ["A1-A2"], 2000, [samples])
    with open_study(tmp_path / "hum.edf") as study:
        user.begin(study)
    for label, removed in (
        ("60 Hz hum removed", True),
        ("50 Hz hum removal", False),
        ("60 Hz hum removal", True),
        ("", False),
    ):
        user.press("Ctrl+N")
        assert user.session.viewport.hum_label == label
        assert (user.workspace.traces.page.curves[Pane.RIPPLE][0][0].samples.std() < 2) == removed
