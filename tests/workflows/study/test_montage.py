import numpy as np
import pytest

from hfodesk import open_study
from hfodesk.simulate import write_edf
from hfodesk.workflows.study.montage import MontageDraft


@pytest.fixture
def contacts(tmp_path):
    path = tmp_path / "contacts.edf"
    write_edf(path, ["A1", "A2", "A3", "A4"], 1000, np.random.default_rng(0).normal(0, 20, (4, 2000)))
    with open_study(path) as study:
        study.configure(channels=["A2-A3"])
    return path


@pytest.mark.parametrize(
    ("montage", "channels"), [("auto", ["A2-A3"]), ("referential", ["A1", "A2", "A3", "A4"])]
)
@pytest.mark.parametrize("face", ["command", "dialog"])
def test_chosen_channels_outlast_a_change_of_montage(cli, contacts, face, montage, channels):
    if face == "command":
        cli("study", contacts, "--montage", montage)
    else:
        with open_study(contacts) as study:
            draft = MontageDraft.of(study)
            draft.start_from(montage)
            draft.save()
    assert cli("study", contacts, "--json")["channels"] == channels


def test_a_new_pair_joins_the_chosen_channels(cli, contacts):
    assert cli("study", contacts, "--pairs", "A1-A2,A2-A3,A1-A4", "--json")["channels"] == ["A2-A3", "A1-A4"]
