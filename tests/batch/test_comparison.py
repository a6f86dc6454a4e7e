import numpy as np
import pytest
from scipy.stats import f_oneway

from tests.cohorts import marked

OPTIONS = ("--against", "A,B", "--detectors", "rms,hilbert", "--jobs", 1)
CELLS = ("tp", "fn", "fp", "tn", "detections")


def test_a_cohort_is_the_sum_of_its_recordings_and_ranks_within_each_patient(tmp_path, cli):
    names = ("sub-1/run-1.edf", "sub-2/run-1.edf", "sub-2/run-2.edf")
    paths = [marked(tmp_path / name, seed) for seed, name in enumerate(names)]
    marked(tmp_path / "sub-3/run-1.edf", 7, reviewers="A")
    result = cli("compare", tmp_path, *OPTIONS, "--json")
    singles = [cli("compare", path, *OPTIONS, "--json")["detectors"] for path in paths]
    assert list(result["left_out"]) == ["sub-3/run-1.edf"]
    assert 'sub-3/run-1.edf is left out. No layer is named "B"' in result["warnings"][0]
    assert {name: len(own) for name, own in result["patients"].items()} == {"sub-1": 4, "sub-2": 4}
    sensitivities = []
    for detector, held in result["detectors"].items():
        whole, parts = held["default"], [single[detector]["default"] for single in singles]
        for cell in CELLS:
            assert whole["pooled"][cell] == sum(part["pooled"][cell] for part in parts)
            for channel in parts[0]["channels"]:
                first, second, third = (part["channels"][channel][cell] for part in parts)
                assert whole["channels"][f"sub-1: {channel}"][cell] == first
                assert whole["channels"][f"sub-2: {channel}"][cell] == second + third
        assert whole["rkd_by_patient"]["sub-1"] == parts[0]["rkd"]
        assert whole["rkd"] == pytest.approx(np.mean(list(whole["rkd_by_patient"].values())))
        usable = [
            own for own in whole["channels"].values() if own["tp"] + own["fn"] and own["fp"] + own["tn"]
        ]
        sensitivities.append([own["tp"] / (own["tp"] + own["fn"]) for own in usable])
    assert result["anova"]["default"]["sensitivity"]["f"] == pytest.approx(f_oneway(*sensitivities).statistic)


def test_the_text_gives_each_patients_ranking_distance(tmp_path, cli):
    marked(tmp_path / "one.edf", 1)
    text = cli("compare", tmp_path, *OPTIONS)
    assert "Ranking distance by patient, at the optimum" in text
    assert "Rank dist." not in text


def test_a_cohort_that_nobody_marked_is_refused(edf, cli):
    assert "No recording of this cohort can be compared" in cli("compare", edf.parent, *OPTIONS, fails=True)
