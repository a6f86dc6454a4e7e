"""Two reviewers on their own copies of a study: one blind result, and one consensus."""

import os
import shutil
from contextlib import closing, suppress
from dataclasses import replace

import numpy as np
import pytest

from hfodesk import HfoDeskError, check_concordance, import_marks, open_study
from hfodesk.marks import Kind
from hfodesk.simulate import write_edf
from hfodesk.workflows.concordance.check import compare_layers
from hfodesk.workflows.concordance.consensus import Discussion
from hfodesk.workflows.concordance.disputes import Choice
from hfodesk.workflows.marking.visual import VisualMarking
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.study.reviewers import remove_reviewer, rename_reviewer
from hfodesk.workflows.transfer.layer_files import send_layer
from tests.layers import covering, ms, table

CHANNEL = "A1-A2"
OTHER = {"A": "B", "B": "A"}
# Both mark 0 to 2 s, and A alone 3 to 6 s and B alone 7 s: one ripple of 100 ms in each second.
SECONDS = {"A": range(7), "B": [0, 1, 2, 7]}
# Of 1,200 epochs both marked 6, A alone 8 and B alone 2.
KAPPA = pytest.approx(2 * (6 * 1184 - 8 * 2) / (14 * 1192 + 8 * 1186))


class Computers:
    def __init__(self, folder):
        self.folder, self.studies, self.files = folder, {}, {"A": [], "B": []}
        write_edf(folder / "r.edf", [CHANNEL], 1000, np.random.default_rng(0).normal(0, 20, (1, 90_000)))
        for name, seconds in SECONDS.items():
            study = self.studies[name] = open_study(shutil.copy(folder / "r.edf", folder / f"{name}.edf"))
            rows = (("ripple", 1000 * second, 1000 * second + 100, CHANNEL) for second in seconds)
            study.store.add(replace(covering(study, name, table(*rows)), author=name))

    def close(self):
        for study in self.studies.values():
            study.close()

    def mark(self, name, *seconds):
        with closing(VisualMarking(self.studies[name], name)) as marking:
            for second in seconds:
                marking.add(CHANNEL, ms(1000 * second, 1000 * second + 100), Kind.RIPPLE)

    def send(self, name):
        """To the other, who adds the file."""
        study, path = self.studies[name], self.folder / f"{name}{len(self.files[name])}.h5"
        send_layer(study, study.layer(name), path)
        self.files[name].append(path)
        self.add(OTHER[name], path)

    def add(self, name, path):
        import_marks(self.studies[name], path, OTHER[name], replace_layer=True)

    def compare(self, name, span=None):
        study = self.studies[name]
        span = span or study.first_minute
        with closing(Session(study, name)) as session:
            revealed = session.blinding.request_comparison(span, "kappa", ["A", "B"]).confirm()
            return session.protocol.comparing(revealed, span).work().group.pairs[0]

    def discussion(self, name):
        study = self.studies[name]
        layers = [study.layer(name), study.layer(OTHER[name])]
        return closing(Discussion(study, compare_layers(study, layers, study.first_minute).pairings[0]))


@pytest.fixture
def two(tmp_path):
    with closing(Computers(tmp_path)) as computers:
        yield computers


def headline(result):
    return result.standing, result.blind.channels[CHANNEL].kappa(Kind.RIPPLE)


@pytest.fixture
def compared(two):
    """B sent their marks and A compared; then B added A's four."""
    two.send("B")
    assert headline(two.compare("A")) == ("blind", KAPPA)
    two.mark("B", 3, 4, 5, 6)
    return two


def test_the_sender_gets_the_same_blind_result(compared):
    compared.send("A")
    result = compared.compare("B")
    assert headline(result) == ("blind", KAPPA)
    assert result.after_discussion.channels[CHANNEL].kappa(Kind.RIPPLE) > 0.9


def test_removing_a_reviewer_forgets_no_comparison(compared):
    remove_reviewer(compared.studies["A"], "B")
    compared.send("B")
    assert headline(compared.compare("A")) == ("blind", KAPPA)


def test_a_trimmed_interval_gives_no_new_blind_result(compared, cli, tmp_path):
    study = compared.studies["A"]
    study.configure(interval=ms(0, 3000))
    result = compared.compare("A")
    assert (headline(result), result.span) == (("blind", KAPPA), ms(0, 60_000))
    assert "The interval has moved since these marks were compared. The result stays that of 0 to 60 s." in (
        result.notes
    )
    cli("report", study.recording.path, "-o", tmp_path / "report.html")
    assert "0.54" in (tmp_path / "report.html").read_text("utf-8")


def test_a_span_picked_from_compared_time_is_not_blind_and_names_the_first_result(compared):
    result = compared.compare("A", ms(0, 3000))
    assert headline(result) == ("time chosen after comparing, not blind", 1)
    assert "These marks were first compared on 0 to 60 s, which gave a mean kappa of 0.54 for HFOs." in (
        result.notes
    )


@pytest.mark.parametrize("seed", range(int(os.environ.get("HFODESK_SEQUENCES", 4))))
def test_every_result_that_is_called_blind_equals_the_first(two, seed):
    rng, first = np.random.default_rng(seed), None
    for step in rng.choice(["mark", "send", "send", "compare", "compare", "remove", "again", "move"], 30):
        name = "AB"[rng.integers(2)]
        study = two.studies[name]
        if step == "mark":
            with suppress(HfoDeskError):
                two.mark(name, int(rng.integers(50)))
        elif step == "send":
            two.send(name)
        elif step == "again" and (files := two.files[OTHER[name]]):
            two.add(name, files[rng.integers(len(files))])
        elif step == "remove" and study.find(OTHER[name]):
            remove_reviewer(study, OTHER[name])
        elif step == "move" and study.compared.kept(name) and study.layer(name).compared:
            start = int(rng.integers(20)) * 1000
            study.configure(interval=ms(start, start + int(rng.choice([9000, 70_000]))))
        elif step == "compare" and study.find(OTHER[name]):
            result = two.compare(name)
            first = first or (result.span, headline(result))
            assert (result.span, headline(result)) == first
        for study in two.studies.values():
            if first and study.find("A") and study.find("B"):
                result = check_concordance(study, study.layer("A"), study.layer("B"))
                assert (result.span, headline(result)) == first
    two.send("B")
    result = two.compare("A")
    assert result.standing == "blind"
    assert first in (None, (result.span, headline(result)))


def test_a_pair_has_one_consensus_which_travels_and_is_what_a_report_takes(two, cli, capsys, tmp_path):
    two.send("A")
    two.compare("B")
    with two.discussion("B") as discussion:
        for _ in range(5):
            discussion.decide(Choice.FIRST)
    two.send("B")
    with two.discussion("A") as discussion:
        assert discussion.choices == [Choice.FIRST] * 5
    study = two.studies["A"]
    assert [info.name for info in study.layers() if info.consensus_of] == ["Consensus of A and B"]
    written = cli("report", study.recording.path, "-o", tmp_path / "report.html", "--json")
    assert written["layer"] == "Consensus of A and B"

    rename_reviewer(study, "A", "Z")
    pairing = compare_layers(study, [study.layer("B"), study.layer("Z")], study.first_minute).pairings[0]
    with closing(Discussion(study, pairing)) as discussion:
        assert (discussion.layer.name, discussion.choices) == ("Consensus of Z and B", [Choice.FIRST] * 5)


def test_decisions_made_on_two_computers_are_joined_and_the_later_stands(two):
    two.send("A")
    two.send("B")
    for name, places, choice in (("A", [0, 1, 2], Choice.BOTH), ("B", [2, 3], Choice.NEITHER)):
        with two.discussion(name) as discussion:
            for discussion.place in places:
                discussion.decide(choice)
    two.send("B")
    two.send("A")
    for name in "AB":
        consensus = two.studies[name].layer("Consensus of A and B")
        assert (len(consensus.marks), consensus.provenance.undecided) == (3 + 2, 1)
        with two.discussion(name) as discussion:
            assert discussion.choices == [Choice.BOTH] * 2 + [Choice.NEITHER] * 2 + [Choice.UNDECIDED]


def test_files_that_were_swapped_before_comparing_fix_the_first_minute(two):
    two.send("A")
    two.send("B")
    two.compare("A")
    two.studies["B"].configure(interval=ms(0, 3000))
    assert headline(two.compare("B")) == ("blind", KAPPA)


def test_another_name_forgets_no_comparison(compared):
    study = compared.studies["A"]
    compared.send("B")
    remove_reviewer(study, "B")
    study.configure(interval=ms(0, 3000))
    layer, _ = import_marks(study, compared.files["B"][-1], "Bee")
    assert headline(check_concordance(study, study.layer("A"), layer)) == ("blind", KAPPA)
