from dataclasses import replace

import pytest

from hfodesk.detectors import DETECTOR_NAMES, get_detector
from hfodesk.marks import Span
from hfodesk.marks.settings import CalibrationRecord, RunSettings
from hfodesk.workflows.detection.citation import method_citation


def run_of(name, preset=None, overrides=None, **more):
    method = get_detector(name)
    return RunSettings(name, preset or method.presets[0], method.configure(preset, overrides), **more)


@pytest.mark.parametrize("name", DETECTOR_NAMES)
def test_every_detector_names_its_source(name):
    method = get_detector(name)
    source, departures = method_citation(run_of(name))
    assert source
    assert set(method.source.published) <= {each.name for each in method.parameters}
    assert all(each[0].isupper() and each.endswith(".") for each in departures)


def test_a_departing_preset_is_named_with_both_values():
    assert method_citation(run_of("svm"))[1][:2] == [
        'The preset "sensitive" departs from the published settings.',
        "The parameter beta was 5 SD, where the published value is 10 SD.",
    ]
    assert "beta" not in " ".join(method_citation(run_of("svm", "published"))[1])


def test_a_value_of_our_own_is_not_called_published():
    assert method_citation(replace(run_of("island"), version=2)) == ("HFO Desk's own method", [])
    assert "by version 1 of the method" in method_citation(run_of("island"))[1][0]
    departures = method_citation(run_of("rms", overrides={"epoch_s": 60}))[1]
    assert departures[0] == "The parameter epoch_s was 60 s, where HFO Desk's default is 600 s."


def test_calibration_and_refinement_are_named():
    fitted = CalibrationRecord(("A",), "the best F1", Span(0, 1))
    text = " ".join(method_citation(run_of("island", calibration=fitted, refined_from="island"))[1])
    assert "best F1" in text
    assert "Zhou et al. (2022)" in text
    assert method_citation(RunSettings(refined_from="A"))[0] == "Zhou et al. (2022)"
