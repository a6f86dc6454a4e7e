from dataclasses import replace

from hfodesk import detect
from hfodesk.batch.recipe import Recipe
from hfodesk.marks import Coverage, Role, Spans
from hfodesk.marks.exclusions import Exclusion
from hfodesk.marks.settings import Provenance
from hfodesk.marks.verdicts import Verdict
from hfodesk.reporting.explanation import explanation_items
from hfodesk.workflows.detection.refine import refine
from hfodesk.workflows.validation.editor import Validation
from tests.layers import covering, ms, table

CHANNEL = "A1-A2"
OUT = Exclusion(CHANNEL, ms(10_000, 30_000))


def test_a_run_keeps_its_exclusions_and_is_explained_under_them(study):
    study.exclude([OUT])
    run = detect(study, "rms", channels=[CHANNEL])
    assert run.also_excluded == run.excluded == Coverage({CHANNEL: Spans.of([OUT.span])})
    assert run.seen_hfo[CHANNEL].total == 50_000_000
    title = explanation_items(study, run, run.marks[0])[0].title
    study.exclude(taken_back=[OUT])
    assert explanation_items(study, study.layer("rms"), run.marks[0])[0].title == title
    assert explanation_items(study, replace(run, excluded=Coverage()), run.marks[0])[0].title != title


def test_a_batch_key_changes_only_with_exclusions(study):
    before = Recipe().key(study)
    study.exclude([OUT])
    assert Recipe().key(study) != before
    study.exclude(taken_back=[OUT])
    assert Recipe().key(study) == before


def test_refined_verdicts_keep_what_is_known_of_them(study):
    own = Coverage({CHANNEL: Spans.of([ms(60_000, 61_000)])})
    study.store.add(replace(covering(study, "A", table()), excluded=own))
    run = detect(study, "rms", channels=[CHANNEL])
    validation = Validation(study, run, "A")
    validation.judge(next(each for each in Verdict if each is not Verdict.PENDING))
    validation.close()
    judged = study.layer(validation.layer.name)
    stored = study.store.read(refine(study, judged).name)
    assert (stored.role, stored.excluded, stored.coverage()) == (Role.DETECTOR, own, judged.coverage())
    assert stored.as_validation.unjudged == judged.as_validation.unjudged > 0
    assert (stored.as_validation.band, stored.as_validation.run) == ((100, 500), "")


def test_refined_marks_keep_their_assumed_coverage(study):
    marks = covering(study, "A", table(("ripple", 1000, 1050, CHANNEL)))
    study.store.add(marks.with_settings(Provenance(assumed_span=study.whole)))
    study.exclude([OUT])
    result = refine(study, study.layer("A"))
    assert result.provenance.assumed_span == study.whole
    assert (result.coverage()[CHANNEL].total, bool(result.excluded)) == (50_000_000, False)
