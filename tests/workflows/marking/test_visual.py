import errno
import os
import shutil
from contextlib import closing

import numpy as np
import pytest

from hfodesk import HfoDeskError, check_concordance, open_study
from hfodesk.marks import Kind
from hfodesk.workflows.marking.visual import VisualMarking
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.viewing.pages import load_page
from hfodesk.workflows.viewing.viewport import Pane, View
from tests.layers import ms, rows_of, table


@pytest.fixture
def review(study):
    with closing(VisualMarking(study, "A")) as opened:
        yield opened


def look(study, review, **view):
    view = View(**view)
    review.count_page(load_page(study.recording, study.channels[:10], view.span, view.panes), view)


def test_any_run_of_edits_undoes_and_redoes_exactly(review):
    rng, states = np.random.default_rng(1), []
    for step in range(60):
        marks = review.layer.marks
        states.append((sorted(marks, key=lambda mark: mark.id), review.layer.excluded))
        span = ms(*np.sort(rng.choice(9000, 2, replace=False)))
        mark = marks[rng.integers(len(marks))] if len(marks) else None
        if mark is None or step % 3 == 0:
            review.add("A1-A2", span, Kind.RIPPLE)
        elif step % 7 == 0:
            review.delete(mark)
        else:
            if step % 5 == 0:
                review.exclude(["A2-A3"], span)
            else:
                review.move(mark, span)
    last = rows_of(review.layer.marks)
    for state in reversed(states):
        review.undo()
        assert (sorted(review.layer.marks, key=lambda mark: mark.id), review.layer.excluded) == state
    while review.redo():
        pass
    assert rows_of(review.layer.marks) == last


def test_what_counts_as_reviewed(study, review):
    look(study, review, start=0, unfiltered_beside=True)
    look(study, review, start=2_000_000, split_length=2_000_000)
    look(study, review, start=20_000_000, spike_page=True)
    review.exclude(["A1-A2"], ms(100, 200))
    assert list(review.layer.coverage()["A1-A2"]) == [ms(0, 100), ms(200, 600)]
    assert list(review.layer.coverage(Kind.SPIKE)["A1-A2"]) == [ms(20_000, 30_000)]
    assert not review.layer.coverage()[study.channels[10]]


@pytest.mark.parametrize("mains", [None, 50])
def test_a_trace_is_the_same_wherever_the_edge_falls(study, mains):
    pages = [
        load_page(study.recording, ["A1-A2"], ms(start, start + 600), list(Pane), mains)
        for start in (5000, 5400)
    ]
    for pane in Pane:
        one, other = (page.curves[pane][0][0].within(ms(5400, 5600)).samples for page in pages)
        assert len(one) == 400
        assert one == pytest.approx(other, abs=1e-3)


def test_a_second_window_on_a_layer_is_read_only(study, review):
    review.add("A1-A2", ms(0, 50), Kind.RIPPLE)
    review.flush()
    with closing(VisualMarking(study, "a")) as second, closing(VisualMarking(study, "B")) as colleague:
        assert len(second.layer.marks) == 1
        with pytest.raises(HfoDeskError, match="another window"):
            second.add("A1-A2", ms(100, 150), Kind.RIPPLE)
        assert colleague.read_only_reason is None


def test_a_full_disk_keeps_the_old_file_and_the_new_marks(study, review, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "full")

    review.add("A1-A2", ms(0, 50), Kind.RIPPLE)
    review.flush()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        review.add("A1-A2", ms(100, 150), Kind.RIPPLE)
        assert not review.flush()
        assert os.strerror(errno.ENOSPC) in review.save_problem
        assert len(study.layer("A").marks) == 1
    assert review.flush()
    assert len(study.layer("A").marks) == 2


def test_a_file_put_in_place_by_someone_else_is_not_written_over(study, review, tmp_path):
    review.flush()
    with (
        open_study(study.recording.path, tmp_path / "other") as other,
        closing(VisualMarking(other, "A")) as theirs,
    ):
        theirs.add("A2-A3", ms(0, 50), Kind.SPIKE)
    shutil.copy(other.layers()[0].path, study.layers()[0].path)
    review.add("A1-A2", ms(0, 50), Kind.RIPPLE)
    assert not review.flush()
    assert study.layer("A").marks[0].kind is Kind.SPIKE


def test_marks_survive_renaming_the_recording_and_changing_the_montage(study, review, tmp_path):
    review.add("A1-A2", ms(0, 50), Kind.RIPPLE)
    review.flush()
    renamed = shutil.copy(study.recording.path, tmp_path / "renamed.edf")
    with open_study(renamed, study.store.folder, "referential") as again:
        assert len(again.layer("A").marks) == 1


def test_the_headline_kappa_stays_blind_and_differing_gains_are_named(study, review):
    with closing(VisualMarking(study, "B")) as other:
        look(study, review)
        look(study, other, gains={Pane.RIPPLE: 7.0, Pane.FAST_RIPPLE: View().gains[Pane.FAST_RIPPLE]})
        other.add("A1-A2", ms(100, 200), Kind.RIPPLE)
        review.reveal(study.first_minute, "kappa")
        review.add("A1-A2", ms(100, 200), Kind.RIPPLE)
        result = check_concordance(study, review.layer, other.layer)
    assert result.blind.channels["A1-A2"].kappa(Kind.RIPPLE) == 0
    assert result.after_discussion.channels["A1-A2"].kappa(Kind.RIPPLE) == 1
    (warning,) = [note for note in result.notes if "Gains" in note]
    assert "80 Hz" in warning
    assert "B 7 µV/mm" in warning


def test_overlays_show_only_revealed_time(study):
    with closing(Session(study, "A")) as session:
        marks = table(("ripple", 0, 50), ("ripple", 65_000, 65_050))
        session.overlays.show("B", marks)
        assert not len(session.overlays.shown["B"].marks)
        session.marking.reveal(study.first_minute, "B")
        session.overlays.show("B", marks)
        assert len(session.overlays.shown["B"].marks) == 1
