from hfodesk import gold_standards
from hfodesk.marks.settings import CalibrationRecord
from hfodesk.workflows.detection.plan import RunPlan
from hfodesk.workflows.scoring.calibration import calibrate
from tests.layers import ms


def gold_of(study):
    return gold_standards(study, [study.layer("A"), study.layer("B")], study.first_minute)


def test_a_calibrated_run_keeps_the_plans_choices_and_records_its_fit(reviewed):
    plan = RunPlan("rms", "common", {"join_ms": 12}, ms(0, 20_000), ["A5-A6"])
    fit = calibrate(reviewed, gold_of(reviewed), plan, jobs=1)
    layer = reviewed.layer(fit.plan.run(reviewed))
    assert (layer.name, layer.seen_hfo.channels) == ("rms calibrated", ("A5-A6",))
    run = layer.as_run
    assert (run.preset, run.span, run.parameters["join_ms"]) == ("common", ms(0, 20_000), 12)
    assert run.parameters["threshold_sd"] == fit.thresholds["threshold_sd"]
    assert run.calibration == CalibrationRecord(("A", "B"), "the best F1", ms(0, 60_000))
    assert layer.settings["calibration"]["span"] == [0, 60_000_000]


def test_a_plan_needs_training_until_it_has_a_model(reviewed):
    plan = RunPlan("tree", channels=["A5-A6"])
    trained = plan.trained_on(reviewed, gold_of(reviewed))
    assert (plan.needs_training, trained.needs_training, RunPlan("rms").needs_training) == (
        True,
        False,
        False,
    )
    assert reviewed.layer(trained.run(reviewed)).model
