import doctest
import inspect
import pickle

import mne
import numpy as np
import pandas as pd
import pytest

import hfodesk
from hfodesk import HfoDeskError
from hfodesk.marks import Layer
from tests.test_docs import night  # noqa: F401

CALLS = [name for name in hfodesk.__all__ if name[0].islower()]
METHODS = [hfodesk.Span.from_seconds, Layer.to_dataframe, Layer.to_annotations]


@pytest.fixture
def raw(edf):
    return mne.io.read_raw_edf(edf, verbose=False)


@pytest.mark.parametrize(
    "call", [*(getattr(hfodesk, name) for name in CALLS), *METHODS], ids=lambda call: call.__name__
)
def test_each_call_has_an_example_that_runs(night, call, request):  # noqa: F811
    examples = doctest.DocTestParser().get_examples(call.__doc__)
    assert examples
    # The night is too short to train on.
    path = request.getfixturevalue("reviewed").recording.path if call is hfodesk.train else "night.edf"
    with hfodesk.open_study(path) as study:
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


@pytest.mark.parametrize("name", CALLS)
def test_every_documented_argument_refuses_a_wrong_type(study, edf, name):
    call = getattr(hfodesk, name)
    parameters = inspect.signature(call).parameters
    sound = {"study": study, "path": edf, "signal": np.ones((1, 9)), "against": ["A"], "layers": ["A"]}
    needed = {
        key: sound.get(key, "A")
        for key, each in parameters.items()
        if each.default is each.empty or key == "layer"
    }
    for key in parameters.keys() - {"progress", "cancel", "provenance", "options", "revealed"}:
        with pytest.raises(HfoDeskError, match=f"hfodesk.{name}"):
            call(**{**needed, key: object()})


def test_wrong_types_inside_arguments_and_methods(study):
    for call in (
        lambda: hfodesk.detect(np.ones((2, 9000)), rate=2000),
        lambda: hfodesk.detect(study, channels=[0]),
        lambda: hfodesk.detect(study, None),
        lambda: hfodesk.Span.from_seconds(0, None),
        lambda: hfodesk.find_hfos(np.ones((2, 9000), complex), rate=2000),
        lambda: study.layer(0),
    ):
        with pytest.raises(HfoDeskError, match=r"hfodesk\.|from_seconds|study\.layer"):
            call()


def test_workers_and_pickling_give_the_same_and_leave_the_raw_alone(raw):
    found = hfodesk.find_hfos(raw, detector="rms")
    for other in (hfodesk.find_hfos(raw, detector="rms", jobs=2), pickle.loads(pickle.dumps(found))):
        pd.testing.assert_frame_equal(other.to_dataframe(), found.to_dataframe())
    assert not raw.preload and not len(raw.annotations)
    assert hfodesk.measures(found).channels and hfodesk.check_stability(found).stable is None


@pytest.mark.parametrize(
    "change", [lambda raw: raw.crop(5), lambda raw: raw.pick([1]), lambda raw: raw.filter(80, None)]
)
def test_a_raw_that_was_changed_is_not_measured(raw, change):
    found = hfodesk.find_hfos(raw.load_data(), detector="rms")
    change(raw)
    for call in (found.to_dataframe, lambda: hfodesk.measures(found)):
        with pytest.raises(HfoDeskError, match="has changed"):
            call()
    assert len(found.to_dataframe(measurements=False)) == len(found.to_annotations())
    assert hfodesk.rates(found).channels


def test_annotations_add_to_a_raws_own_under_its_own_labels(raw):
    labels = ["EEG A1-Ref", "EEG A2-Ref", "pulse"]
    info = mne.create_info(labels, raw.info["sfreq"], ["seeg", "seeg", "ecg"])
    raw = mne.io.RawArray(raw.get_data()[:3], info).set_meas_date(1e9).crop(7)
    raw.set_annotations(mne.Annotations([0], [10], ["BAD"], ch_names=[labels[:1]]))
    found = hfodesk.find_hfos(raw)
    onsets = found.to_dataframe()["onset"].to_numpy()
    notes = raw.set_annotations(raw.annotations + found.to_annotations()).annotations[1:]
    assert onsets.min() >= 10
    assert notes.onset == pytest.approx(onsets + 7, abs=1e-5)
    assert set(notes.ch_names) == {tuple(labels[:2])}


def test_a_join_is_no_hfo(raw):
    later = raw.copy().crop(30, 40).load_data().apply_function(lambda volts: volts + 2e-3)
    found = hfodesk.find_hfos(mne.concatenate_raws([raw.crop(0, 10).load_data(), later]), detector="rms")
    assert not found.to_dataframe()["onset"].between(9.9, 10.02).any()


def test_no_marks_give_an_empty_table_with_columns(raw):
    found = hfodesk.find_hfos(raw, detector="rms", overrides={"threshold_sd": 20, "min_duration_ms": 200})
    assert not len(raw.set_annotations(found.to_annotations()).annotations)
    assert {"onset", "channel", "peak_hz"} <= set(found.to_dataframe())


def test_validated_and_imported_layers_outlive_their_study(study, tmp_path):
    run = hfodesk.detect(study, jobs=1)
    with hfodesk.validate(study, run, "Script") as validation:
        for _ in range(6):
            validation.judge("accept")
    hfodesk.export_layer(study, validation.layer, tmp_path / "marks.tsv")
    layers = validation.layer, hfodesk.import_marks(study, tmp_path / "marks.tsv", "Again")[0]
    rates = hfodesk.rates(study, layers[0]).to_dataframe().query("kind == 'hfo'")
    assert rates["estimate"].all() and rates["estimate_low"].le(rates["estimate_high"]).all()
    study.close()
    for layer in layers:
        assert set(layer.to_dataframe()) == set(pd.read_csv(tmp_path / "marks.tsv", sep="\t"))
        assert len(layer.to_annotations()) == 6
