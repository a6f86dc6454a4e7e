import subprocess
import sys

import pytest

from hfodesk.detectors import DEFAULT_DETECTOR, DETECTOR_NAMES, Parameter, get_detector
from hfodesk.errors import HfoDeskError
from tests.detectors.signals import RMS


@pytest.mark.parametrize("name", DETECTOR_NAMES)
def test_every_detector_describes_itself(name):
    detector = get_detector(name)
    assert DEFAULT_DETECTOR in DETECTOR_NAMES
    assert detector.name == name
    assert detector.title and detector.summary and detector.thresholds
    for preset in detector.presets:
        assert list(detector.configure(preset)) == [parameter.name for parameter in detector.parameters]
    for parameter in detector.parameters:
        assert parameter.label and parameter.help
        assert all(parameter.parse(value) == value for value in parameter.sweep)


def test_presets_and_typed_overrides():
    assert RMS.presets == ("published", "common")
    assert RMS.configure() == {
        "threshold_sd": 5, "low_hz": 100, "high_hz": 500, "window_ms": 3,
        "min_duration_ms": 6, "join_ms": 10, "epoch_s": 600,
    }  # fmt: skip
    changed = RMS.configure("common", {"threshold_sd": " 3.5", "high_hz": 400})
    assert (changed["threshold_sd"], changed["low_hz"], changed["high_hz"]) == (3.5, 80, 400)


@pytest.mark.parametrize(
    ("preset", "overrides", "message"),
    [
        ("best", {}, "published, common"),
        (None, {"threshold": 3}, "no parameter 'threshold'.*threshold_sd"),
        *((None, {"threshold_sd": bad}, "from 0 to 50 SD") for bad in ("high", "nan", "", -1, True, None)),
        (None, {"low_hz": 600}, "above low_hz"),
    ],
)
def test_bad_settings_are_refused(preset, overrides, message):
    with pytest.raises(HfoDeskError, match=message):
        RMS.configure(preset, overrides)


def test_whole_numbers_and_switches():
    count, switch = Parameter("n", "N", "", "", int, 6, 1, 9), Parameter("s", "S", "", "", bool, True)
    assert repr([count.parse("7"), switch.parse("No"), switch.parse(True)]) == "[7, False, True]"
    for parameter in (count, switch):
        with pytest.raises(HfoDeskError, match=r"not '2\.5'"):
            parameter.parse("2.5")


def test_an_unknown_detector_is_refused():
    with pytest.raises(HfoDeskError, match=r"Choose from: .*rms"):
        get_detector("best")


def test_listing_detectors_does_not_load_scipy():
    code = "import sys, hfodesk.detectors as d; [*map(d.get_detector, d.DETECTOR_NAMES)]; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "hfodesk.detectors.energy.rms" in modules
    assert "scipy" not in modules
