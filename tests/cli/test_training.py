from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from hfodesk import HfoDeskError, open_study
from hfodesk.detectors import DETECTOR_NAMES
from hfodesk.reporting.explanation import explanation_items
from hfodesk.reporting.items import Chart
from hfodesk.workflows.detection.training import TRAINING, load_model
from tests.layers import rows_of

FIXTURES = Path(__file__).parents[1] / "store" / "fixtures"


def test_simulate_is_seeded_and_its_truth_imports_as_simulated(cli, tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        result = cli(
            "simulate", tmp_path / f"{name}.edf", "--seed", seed, "--duration", 10, "--channels", 3, "--json"
        )
    a, b, c = ((tmp_path / f"{name}.edf").read_bytes() for name in "abc")
    assert a == b != c
    cli("import", result["file"], result["truth"], "--layer", "truth")
    with open_study(result["file"]) as study:
        assert (len(study.layer("truth").marks), study.layer("truth").simulated) == (result["marks"], True)


@pytest.mark.parametrize("detector", ["svm", "tree"])
def test_a_model_is_trained_saved_and_used_elsewhere(cli, reviewed, edf, tmp_path, detector):
    model, other = tmp_path / "model.npz", tmp_path / "other.edf"
    cli("detect", edf, "--detector", detector, "--train", "A,B", "--save-model", model)
    cli("detect", edf, "--detector", detector, "--model", model, "--layer", "again")
    run = reviewed.layer(detector)
    assert rows_of(reviewed.layer("again").marks) == rows_of(run.marks)
    assert reviewed.layer("again").tracks[TRAINING] == run.tracks[TRAINING]
    assert run.seen_hfo["A1-A2"].total == 70_000_000

    reviewed.store.add(replace(run, name="naive", tracks={}))
    fair, naive = (
        cli("score", edf, name, "--against", "A,B", "--json")["pooled"] for name in (detector, "naive")
    )
    assert fair["tp"] + fair["fn"] == pytest.approx((naive["tp"] + naive["fn"]) / 2, rel=0.2)
    assert fair["fp"] + fair["tn"] == pytest.approx((naive["fp"] + naive["tn"]) / 2, rel=0.2)

    truth = cli("simulate", other, "--seed", 9, "--duration", 40, "--channels", 3, "--json")["truth"]
    cli("import", other, truth, "--layer", "truth")
    cli("detect", other, "--detector", detector, "--model", model)
    assert cli("score", other, detector, "--against", "truth", "--json")["pooled"]["sensitivity"] > 0.6


def test_what_training_lacks_is_named(cli, reviewed, edf):
    assert "reviewers to train" in cli("detect", edf, "--detector", "svm", fails=True)
    reviewed.configure(channels=["A5-A6"])
    assert "20" in cli("detect", edf, "--detector", "svm", "--train", "A,B", fails=True)


def test_a_pickle_is_refused(tmp_path):
    np.savez(tmp_path / "bad.npz", hfodesk_model=np.array({"format_version": 1}))
    with pytest.raises(HfoDeskError, match="not a model"):
        load_model(tmp_path / "bad.npz")


def test_a_model_file_of_format_version_1_still_detects(cli, edf):
    assert (
        cli(
            "detect",
            edf,
            "--detector",
            "tree",
            "--model",
            FIXTURES / "model-v1.npz",
            "--span",
            "0:20",
            "--json",
        )["marks"]
        > 10
    )


@pytest.mark.parametrize("detector", DETECTOR_NAMES)
def test_every_detector_is_calibrated_refined_and_explained(cli, reviewed, edf, detector):
    reviewed.configure(channels=["A1-A2", "A2-A3"])
    run = cli("calibrate", edf, "--against", "A,B", "--detector", detector, "--jobs", 1, "--json")["layer"]
    marks = reviewed.layer(run).marks
    assert sum(cli("refine", edf, run, "--json")["stages"].values()) >= len(marks) > 0
    items = explanation_items(reviewed, reviewed.layer(run), marks[len(marks) // 2])
    charts = [item for item in items if isinstance(item, Chart)]
    assert charts
    assert all(chart.series[0].points for chart in charts)
