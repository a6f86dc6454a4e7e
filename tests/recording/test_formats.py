import os
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose

from hfodesk.recording import RecordingError, montage_channels, open_recording
from tests.recording import other_files as files
from tests.recording.other_files import SAMPLES

WITH_GAPS = [files.brainvision, files.persyst, files.fif, files.nihon_kohden, files.micromed]
WRITERS = [*WITH_GAPS, files.fif_gz, files.eeglab, files.eeglab_in_one_file]
NOTICES = {files.fif_gz: "compressed", files.eeglab_in_one_file: "held in memory"}


@pytest.mark.parametrize("writer", WRITERS)
def test_samples_and_notes_without_chatter(tmp_path, capfd, recwarn, writer):
    main, samples = writer(tmp_path)
    with open_recording(samples) as recording:
        assert (recording.path, recording.duration, recording.gaps) == (main, 2, ())
        assert montage_channels(recording, "auto") == ("LA1-LA2",)
        assert recording.annotations() == ((1.5, 0, "Crise é"),)
        assert [NOTICES.get(writer, "?") in each for each in recording.warnings] == [True] * (
            writer in NOTICES
        )
        assert_allclose(recording.read("LA2-LA1", 0, 2), SAMPLES[1] - SAMPLES[0], atol=1e-3)
        with ThreadPoolExecutor(4) as pool:
            windows = pool.map(lambda n: recording.read("EKG", n / 200, 1 + n / 200), range(0, 200, 10))
            for n, window in zip(range(0, 200, 10), windows, strict=True):
                assert_allclose(window, SAMPLES[2, n : n + 200], atol=1e-3)
        pickle.loads(pickle.dumps(recording.opener()))().close()
    assert capfd.readouterr() == ("", "")
    assert not [each for each in recwarn if each.category is RuntimeWarning]
    with pytest.raises(RecordingError, match="closed"):
        recording.read("LA1", 0, 1)


@pytest.mark.parametrize("writer", WITH_GAPS)
def test_gaps(tmp_path, writer):
    with open_recording(writer(tmp_path, pause=True)[0]) as recording:
        assert (recording.duration, recording.gaps) == (5, ((1, 4),))
        assert_allclose(recording.read("LA1", 0, 5), np.insert(SAMPLES[0], [200] * 600, np.nan), atol=1e-3)
        assert recording.annotations()[-1] == (4.5, 0, "Crise é")


@pytest.mark.parametrize("writer", WRITERS)
def test_a_file_that_shrinks_or_vanishes(tmp_path, writer):
    main, samples = writer(tmp_path)
    with open_recording(main) as recording:
        os.truncate(samples, 100)
        with pytest.raises(RecordingError, match="shorter"):
            recording.read("LA1", 1, 2)
        if os.name != "nt":
            samples.unlink()
            with pytest.raises(RecordingError, match="vanished"):
                recording.read("LA1", 1, 2)


@pytest.mark.parametrize("writer", WRITERS)
def test_nonsense_is_refused(tmp_path, writer):
    main, _ = writer(tmp_path)
    for content in (b"", b"EEG-" + bytes(range(256)) * 40):
        main.write_bytes(content)
        with pytest.raises(RecordingError, match="é 1"):
            open_recording(main)


@pytest.mark.parametrize("writer", [files.brainvision, files.nihon_kohden, files.micromed, files.persyst])
def test_a_cut_off_file_opens(tmp_path, writer):
    main, samples = writer(tmp_path)
    os.truncate(samples, samples.stat().st_size - 3)
    with open_recording(main) as recording:
        assert "cut off" in recording.warnings[0]
        assert_allclose(recording.read("LA1", 0, 2), SAMPLES[0, :-1], atol=1e-3)


def test_brainvision_traps(tmp_path):
    main, samples = files.brainvision(tmp_path, order="VECTORIZED")
    with open_recording(main.with_suffix(".vmrk")) as recording:
        assert_allclose(recording.read("LA2", 0, 2), SAMPLES[1])
    os.truncate(samples, 2001)
    with pytest.raises(RecordingError, match="wrong size"):
        open_recording(main)
    files.brainvision(tmp_path, more="UseBigEndianOrder=YES\n")
    with pytest.raises(RecordingError, match="UseBigEndianOrder"):
        open_recording(main)
    main.unlink()
    for part in (samples, main.with_suffix(".vmrk")):
        with pytest.raises(RecordingError, match=r"\.vhdr file"):
            open_recording(part)


def test_joins_and_missing_numbers_are_told(tmp_path):
    with open_recording(files.eeglab(tmp_path, note="boundary")[0]) as recording:
        assert "joined in 1 place" in recording.warnings[0]
    with open_recording(files.fif(tmp_path, samples=np.where(SAMPLES > 0, SAMPLES, np.nan))[0]) as recording:
        assert "not numbers" in recording.warnings[0]
        assert_allclose(recording.read("LA1", 0, 2), np.where(SAMPLES > 0, SAMPLES, np.nan)[0], atol=1e-3)
        (traces,) = recording.read_traces(["LA1"], 0, 2)
        assert_allclose(
            np.concatenate([trace.samples for trace in traces]), SAMPLES[0][SAMPLES[0] > 0], atol=1e-3
        )


def test_fif_written_in_microvolts_is_mended_by_its_unit(tmp_path):
    with open_recording(files.fif(tmp_path, samples=SAMPLES * 1e6)[0]) as recording:
        assert "implausible" in recording.warnings[0]
        recording.adjust({"LA1": "uV", "LA2": "uV"}, ())
        assert recording.warnings == ()
        assert_allclose(recording.read("LA1", 0, 2), SAMPLES[0], atol=1e-3)
