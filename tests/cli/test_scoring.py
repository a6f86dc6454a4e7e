import pytest

from hfodesk.detectors import get_detector


def test_scores_equal_the_expected_values(cli, planted, expected):
    result = cli(
        "score", planted.recording.path, "D", "--against", "A,B", "--store", planted.store.folder, "--json"
    )
    assert {name: result["pooled"][name] for name in expected["pooled"]} == pytest.approx(
        expected["pooled"], abs=1e-6
    )
    assert result["rkd"] == pytest.approx(expected["rkd"], abs=1e-6)


def test_a_comparison_measures_once_and_equals_separate_runs(cli, reviewed, edf, monkeypatch):
    rms, calls = get_detector("rms"), []
    measure = rms.measure
    with monkeypatch.context() as patch:
        patch.setattr(rms, "measure", lambda *given: calls.append(1) or measure(*given))
        result = cli("compare", edf, "--against", "A,B", "--jobs", 1, "--json")
    assert len(calls) == len(reviewed.channels)
    assert list(result["detectors"]) == ["rms", "line-length", "hilbert", "mni"]
    assert len(result["anova"]["default"]["sensitivity"]["tukey"]) == 6
    for name in ("rms", "mni"):
        entry = result["detectors"][name]
        assert entry["curves"]["all channels"]["auc"] > 0.9
        changes = [f"--set={key}={value}" for key, value in entry["optimum"]["thresholds"].items()]
        cli("detect", edf, "--detector", name, *changes)
        assert cli("score", edf, name, "--against", "A,B", "--json")["pooled"] == entry["optimum"]["pooled"]


@pytest.mark.parametrize(("detector", "fitted"), [("rms", 1), ("mni", 2)])
def test_calibration_improves_and_is_applied_to_the_whole_recording(cli, reviewed, edf, detector, fitted):
    result = cli("calibrate", edf, "--against", "A,B", "--detector", detector, "--json")
    assert len(result["thresholds"]) == fitted
    assert result["fitted"]["f1"] >= max(result["before"]["f1"], result["held_out"]["f1"]) - 0.01
    run = reviewed.layer(result["layer"])
    assert run.settings["parameters"] == result["parameters"]
    assert run.seen_hfo["A1-A2"].total == 70_000_000
    again = cli("score", edf, run.name, "--against", "A,B", "--span", "0:60", "--json")
    assert again["pooled"] == result["fitted"]
    assert any("flatter" in note for note in again["warnings"])


def test_the_baseline_parameters_are_voted_on_and_kept_with_the_run(cli, reviewed, edf):
    words = ("calibrate", edf, "--against", "A,B", "--fit-baseline", "--jobs", 1)
    assert "Only mni" in cli(*words, "--detector", "rms", fails=True)
    result = cli(*words, "--detector", "mni", "--set", "entropy_share=0", "--json")
    as_set = result["baseline"]["candidates"][0]
    assert (as_set["negbase"], as_set["posany"], as_set["votes"]) == (1, 1, 0)
    assert result["parameters"]["entropy_share"] == result["baseline"]["parameters"]["entropy_share"] > 0
    assert reviewed.layer(result["layer"]).settings["parameters"] == result["parameters"]
    again = cli("score", edf, result["layer"], "--against", "A,B", "--span", "0:60", "--json")
    assert again["pooled"] == result["fitted"]


@pytest.mark.parametrize(("share", "branch"), [(0, "baseline"), (1, "continuous")])
def test_rates_and_scores_name_each_channels_branch(cli, reviewed, edf, share, branch):
    cli("detect", edf, "--detector", "mni", "--set", f"entropy_share={share}", "--jobs", 1)
    assert {own["branch"] for own in cli("rates", edf, "mni", "--json")["channels"].values()} == {branch}
    scored = cli("score", edf, "mni", "--against", "A,B", "--json")
    assert scored["branches"] == dict.fromkeys(reviewed.channels, branch)
    assert branch in cli("rates", edf, "mni")
    assert "Branch" not in cli("rates", edf, "A")


def test_one_channel_gives_no_held_out_figure(cli, reviewed, edf):
    result = cli("calibrate", edf, "--against", "A", "--channels", "A1-A2", "--no-apply", "--json")
    assert (result["held_out"], result["layer"]) == (None, None)
