from hfodesk import detect
from hfodesk.marks import Role
from hfodesk.reporting.items import Chart


def finish(user):
    user.wait_until(lambda: not user.window.runs.pending)
    user.settle()


def runs(study):
    return {info.name: info.settings for info in study.layers(Role.DETECTOR)}


def test_runs_queue_keep_their_parameters_and_show_together(user, study):
    panel = user.begin(study).workspace.detect
    user.press("Ctrl+3")
    user.choose(panel.detector, "rms")
    user.click(panel.show_parameters)
    user.type("2.5", into=panel.parameters.fields["threshold_sd"])
    user.choose(panel.scope, "Those in view")
    user.click(panel.run)
    user.choose(panel.detector, "hilbert")
    user.click(panel.run)
    finish(user)
    assert runs(study)["rms"]["parameters"]["threshold_sd"] == 2.5
    assert len(study.layer("rms").seen_hfo.channels) == len(user.session.viewport.channels) == 6
    user.tick(panel.finished.runs, "hilbert")
    user.click_text("Reveal")
    user.tick(panel.finished.runs, "rms")
    assert set(user.session.overlays.shown) == {"rms", "hilbert"}

    user.press("Shift+N")
    mark = user.session.overlays.picked[1]
    user.session.overlays.picked = None
    middle = sum(mark.span.seconds) / 2
    user.drag(user.session.viewport.channels.index(mark.channel), middle, middle)
    (chart,) = panel.finished.why.items
    curve, threshold = chart.series
    assert max(value for _, value in curve.points) > threshold.points[0][1] > 0


def test_the_default_detector_shows_the_cause_of_a_detection(user, study):
    panel = user.begin(study).workspace.detect
    user.press("Ctrl+3")
    user.click(panel.run)
    finish(user)
    user.tick(panel.finished.runs, "island")
    user.click_text("Reveal")
    mark = next(mark for mark in study.layer("island").marks if mark.channel == "A1-A2")
    user.go_to(round(mark.span.seconds[0] - 0.2, 3))
    user.drag(0, *[sum(mark.span.seconds) / 2] * 2)
    user.wait_until(lambda: panel.finished.why.items)
    text, whole, left, counted = panel.finished.why.items
    assert "on A1-A2, kept" in text.text
    assert [len(chart.series) for chart in (whole, left, counted)] == [2, 1, 2]
    cycles = float(text.text.split(" cycles")[0].split()[-1])
    assert abs(len(counted.series[1].points) - cycles) <= 1.5


def test_cancelling_stores_nothing(user, study):
    panel = user.begin(study).workspace.detect
    user.press("Ctrl+3")
    user.window.runs.run(panel, lambda job: job.cancel.wait(30), title="slow")
    user.click(panel.run)
    assert "Waiting" in panel.queue.status.text()
    user.click(panel.queue.cancel_all)
    finish(user)
    assert runs(study) == {}
    assert not panel.queue.isVisible()


def test_one_button_calibrates_and_runs(user, reviewed):
    panel = user.begin(reviewed).workspace.detect
    user.press("Ctrl+3")
    user.choose(panel.detector, "rms")
    user.click(panel.calibrate)
    user.click_text("Reveal")
    finish(user)
    assert "Expect a sensitivity" in panel.calibration.items[0].text
    assert runs(reviewed)["rms calibrated"]["parameters"]["threshold_sd"] < 5


def test_calibration_fits_the_baseline_parameters_of_mni_alone(user, reviewed):
    panel = user.begin(reviewed).workspace.detect
    user.press("Ctrl+3")
    user.click(panel.show_fitting)
    assert not panel.fit_baseline.isVisible()
    user.choose(panel.detector, "mni")
    user.click(panel.fit_baseline)
    user.click(panel.calibrate)
    user.click_text("Reveal")
    finish(user)
    chosen = float(panel.calibration.tables["Baseline parameters"].text(0, 1))
    assert runs(reviewed)["mni calibrated"]["parameters"]["entropy_share"] == chosen


def test_scores_lead_to_misses_and_the_comparison_has_its_curves(user, reviewed):
    detect(reviewed, "rms")
    results = user.begin(reviewed).workspace.results
    user.press("Ctrl+5")
    user.choose(results.choice, "Score")
    user.click(results.score.run)
    user.click_text("Reveal")
    errors = next(table for title, table in results.score.view.tables.items() if "Misses" in title)
    user.click_cell(errors, 6)
    page = user.session.viewport.view.span.seconds
    assert page[0] < float(errors.text(6, 2)) < page[1]
    assert errors.text(6, 1) in user.session.viewport.channels

    user.choose(results.choice, "Compare")
    user.click(results.compare.run)
    finish(user)
    assert sum(isinstance(item, Chart) for item in results.compare.view.items) >= 3
    assert results.compare.view.tables["Optimum thresholds"].row_count == 5
    assert results.compare.view.isVisible()
    assert results.compare.view.width() > 800
    assert results.compare.view.items[0].title.startswith("ROC")


def test_training_in_the_window_and_using_the_saved_model(user, reviewed, tmp_path):
    panel = user.begin(reviewed).workspace.detect
    user.press("Ctrl+3")
    assert panel.detector.currentText() == "island (recommended)"
    user.choose(panel.detector, "tree")
    user.choose(panel.scope, "Those in view")
    user.click(panel.run)
    user.click_text("Reveal")
    finish(user)
    user.click(panel.model.save)
    user.pick_file(tmp_path / "model.npz")
    user.click(panel.model.load)
    user.pick_file(tmp_path / "model.npz")
    user.click(panel.run)
    finish(user)
    assert (
        reviewed.layer("tree 2").marks.starts.tolist() == reviewed.layer("tree").marks.starts.tolist() != []
    )


def test_simulating_from_the_menu_opens_the_recording(user, tmp_path):
    user.window.commands["simulate"].trigger()
    user.settle()
    user.type("8", into=user.dialog.fields["Seconds"])
    user.click_text("Choose File…")
    user.pick_file(tmp_path / "practice.edf")
    user.sign_in("A")
    assert user.session.study.recording.duration == 8
    assert (tmp_path / "practice_truth.tsv").exists()


def test_a_removed_run_can_be_brought_back(user, study):
    found = detect(study, "rms")
    user.begin(study).press("Ctrl+3")
    user.click(user.workspace.detect.finished.remove)
    user.click_text("Remove")
    assert runs(study) == {}
    user.drop(next((study.store.folder / "removed").iterdir()))
    assert list(study.layer("rms").marks) == list(found.marks)
