import doctest
import pickle

import mne
import numpy as np
import pandas as pd
import pytest

import hfodesk
from hfodesk import HfoDeskError
from tests.test_docs import night  # noqa: F401

CALLS = [name for name in hfodesk.__all__ if name[0].islower()]


@pytest.fixture
def raw(edf):
    return mne.io.read_raw_edf(edf, verbose=False)


@pytest.mark.parametrize("name", CALLS)
def test_each_call_has_an_example_that_runs(night, name):  # noqa: F811
    examples = doctest.DocTestParser().get_examples(getattr(hfodesk, name).__doc__)
    assert examples
    with hfodesk.open_study("night.edf") as study:
        exec("".join(each.source for each in examples), {"hfodesk": hfodesk, "mne": mne, "study": study})


def test_a_raw_an_array_and_a_file_give_the_same_table_as_an_export(study, raw, tmp_path):
    run = hfodesk.detect(study, jobs=1)
    hfodesk.export_layer(study, run, tmp_path / "marks.tsv")
    exported, before = pd.read_csv(tmp_path / "marks.tsv", sep="\t"), sorted(tmp_path.rglob("*"))
    study.close()
    held = hfodesk.find_hfos(raw.get_data() * 1e6, rate=raw.info["sfreq"], channels=raw.ch_names)
    for layer in (pickle.loads(pickle.dumps(run)), hfodesk.find_hfos(raw), held):
        pd.testing.assert_frame_equal(layer.to_dataframe(), exported, check_dtype=False, atol=1e-2)
    assert sorted(tmp_path.rglob("*")) == before


def test_a_real_referential_raw_gives_the_files_pairs_and_takes_them_as_annotations(data, tmp_path):
    raw = mne.io.read_raw_edf(data / "real" / "sample_seeg.edf", verbose=False)
    with hfodesk.open_study(data / "real" / "sample_seeg.edf", tmp_path) as study:
        expected = [(mark.channel, mark.start) for mark in hfodesk.detect(study, jobs=1).marks]
    found = hfodesk.find_hfos(raw)
    assert [(mark.channel, mark.start) for mark in found.marks] == expected
    assert {len(names) for names in raw.set_annotations(found.to_annotations()).annotations.ch_names} == {2}


@pytest.mark.parametrize("dated", [True, False])
def test_a_cropped_raw_with_bad_channels_and_time(raw, dated):
    raw.set_meas_date(raw.info["meas_date"] if dated else None)
    raw.set_annotations(
        mne.Annotations([30, 50], [10, 5], ["BAD_muscle", "bad pop"], ch_names=[(), ("A2-A3",)])
    )
    raw.info["bads"] = ["A1-A2"]
    found = hfodesk.find_hfos(raw.crop(20))
    table, rates = found.to_dataframe(), hfodesk.rates(found).to_dataframe()
    assert "A1-A2" not in {*table["channel"], *rates["channel"]}
    assert not table["onset"].between(10, 20).any()
    seconds = rates.groupby("channel")["minutes"].first() * 60
    assert seconds[["A2-A3", "A3-A4"]].tolist() == pytest.approx([35, 40], abs=0.01)
    if dated:
        assert len(raw.annotations + found.to_annotations()) == len(table) + 2
    events, _ = mne.events_from_annotations(raw.set_annotations(found.to_annotations()), verbose=False)
    assert events[:, 0] == pytest.approx((table["onset"].to_numpy() + 20) * raw.info["sfreq"], abs=1)


def test_unnamed_rows_are_not_paired(raw):
    found = hfodesk.find_hfos(raw.get_data()[:2] * 1e6, rate=raw.info["sfreq"], detector="rms")
    assert found.seen_hfo.channels == ("channel a", "channel b")


@pytest.mark.parametrize(
    ("call", "cure"),
    [
        (lambda study, raw: hfodesk.detect(raw), "hfodesk.find_hfos"),
        (lambda study, raw: hfodesk.open_study(raw), "hfodesk.find_hfos"),
        (lambda study, raw: hfodesk.rates("night.edf", "A"), "hfodesk.open_study"),
        (lambda study, raw: hfodesk.find_hfos(study), "hfodesk.detect"),
        (lambda study, raw: hfodesk.detect(study, span=(0, 10)), "Span.from_seconds"),
        (lambda study, raw: hfodesk.detect(study, channels="A1-A2"), "a list"),
        (lambda study, raw: hfodesk.find_hfos(raw.get_data(), rate=2000), "multiply it by 1e6"),
        (lambda study, raw: hfodesk.find_hfos(raw.get_data().T, rate=2000), "a row for each channel"),
        (lambda study, raw: hfodesk.find_hfos(np.ones((2, 9000))), "rate="),
    ],
)
def test_a_wrong_argument_names_the_right_call(study, raw, call, cure):
    with pytest.raises(HfoDeskError, match=cure):
        call(study, raw)
