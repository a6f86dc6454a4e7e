"""Every real sample, against a reader that shares no code with ours."""

import edfio
import mne
import numpy as np
import pyedflib
import pytest
from neo.rawio import MicromedRawIO
from numpy.testing import assert_allclose

from hfodesk.recording import RecordingError, open_recording, read_edf_annotations

SCALES = {"mV": 1e3, "V": 1e6, "nV": 1e-3}


def stored(recording, name):
    values = recording.read(name, 0, np.inf)
    return values[~np.isnan(values)]


def test_every_edf_and_bdf(data):
    paths = [
        path for path in (*data.glob("formats/edf/*"), *data.glob("real/*.edf")) if "Hypno" not in path.name
    ]
    assert len(paths) >= 17
    for path in paths:
        oracle = (edfio.read_bdf if path.suffix == ".bdf" else edfio.read_edf)(path)
        with open_recording(path) as recording:
            for contact, signal in zip(recording.contacts, oracle.signals, strict=True):
                assert contact.rate == pytest.approx(signal.sampling_frequency)
                expected = signal.data * SCALES.get(signal.physical_dimension, 1)
                assert_allclose(stored(recording, contact.name), expected, atol=1e-6, err_msg=path.name)


@pytest.mark.parametrize("name", ["test_utf8.edf", "test_subsecond.bdf", "SC4001EC-Hypnogram.edf"])
def test_annotations_equal_pyedflib(data, name):
    with pyedflib.EdfReader(str(data / "formats/edf" / name)) as oracle:
        starts, durations, texts = oracle.readAnnotations()
    ours = read_edf_annotations(data / "formats/edf" / name)
    assert [note.text for note in ours] == list(texts)
    assert_allclose([note[:2] for note in ours], np.c_[starts, durations.clip(0)], atol=1e-6)


def test_the_hypnogram_is_refused(data):
    with pytest.raises(RecordingError, match="no signals"):
        open_recording(data / "formats/edf/SC4001EC-Hypnogram.edf")


def test_every_brainvision_file_against_its_bytes(data):
    paths = [*data.glob("formats/brainvision/*.vhdr"), *data.glob("real/**/*.vhdr")]
    assert len(paths) >= 4
    for path in paths:
        text = path.read_text("latin-1").partition("[Coordinates]")[0]
        keys = dict(line.split("=", 1) for line in text.splitlines() if "=" in line)
        count = int(keys["NumberOfChannels"])
        values = np.fromfile(
            path.parent / keys["DataFile"], "<i2" if keys["BinaryFormat"] == "INT_16" else "<f4"
        )
        rows = (
            values.reshape(count, -1)
            if keys["DataOrientation"] == "VECTORIZED"
            else values.reshape(-1, count).T
        )
        with open_recording(path) as recording:
            assert len(recording.contacts) == count
            for number, row in enumerate(rows, 1):
                name, _, step, unit, *_ = [*keys[f"Ch{number}"].split(","), ""]
                assert_allclose(
                    stored(recording, name), row * float(step or 1) * SCALES.get(unit, 1), rtol=1e-6
                )
            notes = mne.read_annotations(path.parent / keys["MarkerFile"], recording.contacts[0].rate)
            assert_allclose([note.start for note in recording.annotations()], notes.onset)


def test_micromed_equals_neo(data):
    path = data / "formats/micromed/File_micromed_1.TRC"
    oracle = MicromedRawIO(str(path))
    oracle.parse_header()
    expected = oracle.rescale_signal_raw_to_float(oracle.get_analogsignal_chunk(), "float64").T
    with open_recording(path) as recording:
        assert_allclose(
            [stored(recording, contact.name) for contact in recording.contacts], expected, atol=1e-6
        )
        assert recording.annotations()[0] == (52 / 256, 0, "Trigger 1")
