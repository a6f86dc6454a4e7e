"""A study that the second release wrote, with comparisons, consensus and a sent file, still works.

That release wrote the fixture, so never regenerate it. The recording, marks and verdicts are simulated.
"""

import json
import shutil
from contextlib import closing
from zipfile import ZipFile

import pytest

from hfodesk import import_marks, open_study
from hfodesk.workflows.concordance.check import compare_layers
from hfodesk.workflows.concordance.consensus import Discussion
from hfodesk.workflows.concordance.disputes import Choice
from hfodesk.workflows.validation.consensus import Consensus
from tests.store.test_release_study import FIXTURE, differences

SECOND = FIXTURE.with_name("release-study-2")
ANSWERS = json.loads((SECOND / "answers.json").read_text("utf-8"))


@pytest.fixture(autouse=True)
def unpacked(tmp_path, monkeypatch):
    with ZipFile(FIXTURE / "simulated-study.zip") as first:
        first.extract("simulated.edf", tmp_path)
    shutil.unpack_archive(SECOND / "simulated-study.zip", tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("case", ANSWERS)
def test_a_command_gives_the_answers_of_the_release(cli, case):
    then = ANSWERS[case]
    now = {"command": then["command"], "printed": cli(*then["command"], "--json")}
    assert not (found := list(differences(then, now, case))), "\n".join(found)


def test_either_reviewer_goes_on_with_the_consensus_that_one_began():
    with open_study("simulated.edf") as study:
        (pairing,) = compare_layers(study, [study.layer("A"), study.layer("B")], study.first_minute).pairings
        with closing(Discussion(study, pairing)) as discussion:
            assert discussion.layer.name == "Consensus of B and A"
            assert {Choice.FIRST, Choice.SECOND, Choice.NEITHER} <= set(discussion.choices)
        verdicts = (study.layer(f"island validated by {name}") for name in "AB")
        with closing(Consensus(study, study.layer("island"), *verdicts)) as consensus:
            assert (consensus.layer.name, consensus.done) == ("island settled with A by B", 1)


def test_a_file_that_it_sent_is_taken_in(tmp_path):
    with open_study("simulated.edf", tmp_path / "other") as study:
        layer, _ = import_marks(study, "sent.h5", "island validated by B")
        assert (len(layer.marks), len(study.layer("island").marks)) == (13, 37)
