from contextlib import closing

import pytest

from hfodesk import detect, open_study
from hfodesk.batch.agreement import cohort_agreement
from hfodesk.batch.blinding import Viewer
from hfodesk.batch.cohort import find_cohort
from hfodesk.batch.state import state_of
from hfodesk.marks import MarkTable
from hfodesk.marks.verdicts import Verdict
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.validation.candidates import Arrangement
from hfodesk.workflows.validation.editor import Validation
from tests.cohorts import marked
from tests.layers import covering


@pytest.mark.parametrize("verdict", [Verdict.ACCEPT, Verdict.REJECT])
def test_the_state_tells_how_far_but_not_which_verdicts(tmp_path, verdict):
    with open_study(marked(tmp_path / "a.edf", 1, "")) as study:
        run, (member,) = detect(study, "rms"), find_cohort(tmp_path).members
        with closing(Validation(study, run, "A")) as validation:
            validation.arrange(Arrangement(order="time"))
            validation.judge(verdict)
            validation.flush()
            assert state_of(member).validated == (f"A on rms: {100 // len(run.marks)}%",)
            validation.undo()
        assert state_of(member).validated == ("A on rms: no verdict yet",)


@pytest.mark.parametrize(
    ("first", "second", "shown"),
    [(True, True, "Concordant"), (True, False, "Channels to discuss: "), (False, False, "No blind kappa")],
)
def test_agreement_is_worded(tmp_path, first, second, shown):
    with open_study(marked(tmp_path / "a.edf", 1, "X")) as study:
        for name, has_marks in (("A", first), ("B", second)):
            study.store.add(covering(study, name, study.layer("X").marks if has_marks else MarkTable.of([])))
        study.configure(reviewers=("A", "B"))
        with closing(Session(study, "A")) as session:
            session.blinding.request_comparison(study.first_minute, "agreement", ["A", "B"]).confirm()
    (found,) = cohort_agreement(find_cohort(tmp_path), Viewer("A")).values()
    assert found.startswith(shown)
