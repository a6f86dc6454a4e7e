"""Files as labs have them: if the samples are whole, the recording opens."""

import struct
from contextlib import suppress

import numpy as np
import pytest

from hfodesk.errors import HfoDeskError
from hfodesk.recording import open_recording
from hfodesk.recording.formats import open_source
from tests.recording.edf_files import noise, write
from tests.recording.other_files import NAMES, RATE, SAMPLES, brainvision, micromed, nihon_kohden, persyst


def edit(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))


def seen(path):
    with open_recording(path) as recording:
        names = [contact.name for contact in recording.contacts]
        return names, [note.text for note in recording.annotations()], " ".join(recording.warnings)


def test_nihon_kohden_gain_follows_the_code(tmp_path):
    path, _ = nihon_kohden(tmp_path)
    edit(path.with_suffix(".21E"), b"LA2", b"LA1")
    with open_recording(path) as recording:
        ((trace,),) = recording.read_traces(["LA1-1"], 0, 2)
    np.testing.assert_allclose(trace.samples, SAMPLES[1], atol=0.01)


def test_nihon_kohden_companions(tmp_path):
    path, _ = nihon_kohden(tmp_path)
    edit(path.with_suffix(".21E"), b"LA2", b"LA2\n")
    path.with_suffix(".PNT").write_bytes(b"0" * 256)
    for each in list(tmp_path.iterdir()):
        each.rename(each.with_suffix(each.suffix.lower()))
    assert seen(path.with_suffix(".eeg")) == (NAMES, ["Crise é"], "")


def test_micromed_without_rate_factor_or_date(tmp_path):
    path, _ = micromed(tmp_path)
    edit(path, struct.pack("<ih8xH", 3200, 0, 1), struct.pack("<ih8xH", 3200, 0, 0))
    edit(path, bytes([1, 1, 120]), bytes(3))
    with open_recording(path) as recording:
        assert {contact.rate for contact in recording.contacts} == {RATE}


def test_brainvision_renamed_repeated_and_ansi(tmp_path):
    path, _ = brainvision(tmp_path)
    edit(path, b"LA2", b"LA1")
    edit(path.with_suffix(".vmrk"), b"UTF-8", b"ANSI")
    edit(path.with_suffix(".vmrk"), "Crise é".encode(), b"d\xe9but")
    for each in list(tmp_path.iterdir()):
        each.rename(each.with_stem("new"))
    names, notes, warnings = seen(tmp_path / "new.vhdr")
    assert (names, notes) == (["LA1", "LA1 (2)", "EKG"], ["début"])
    assert "data file that the header names is missing; one of its own name was read" in warnings


def test_brainvision_as_text(tmp_path):
    path, samples = brainvision(tmp_path)
    before = open_recording(path)
    before.close()
    edit(path, b"=BINARY", b"=ASCII")
    np.savetxt(samples, np.fromfile(samples, "<i2").reshape(-1, 3), "%d")
    with open_recording(path) as recording:
        assert recording.fingerprint == before.fingerprint


def test_signals_recorded_bipolar_are_known(tmp_path):
    path, _ = brainvision(tmp_path)
    edit(path, b"LA1,,", b"LA1,LA2,")
    edit(path, b"LA2,,", b"LA2,LA3,")
    source = open_source(path)
    source.close()
    assert [signal.bipolar for signal in source.signals] == [True, True, False]
    assert "recorded bipolar" in source.warnings[0]


def test_persyst_letter_case(tmp_path):
    path, _ = persyst(tmp_path)
    edit(path, b"LA2", b"la1")
    assert seen(path)[0] == ["LA1", "la1", "EKG"]


def test_code_page_is_asked_for_and_used(tmp_path, monkeypatch):
    note = b"\0+0.5\x14" + "приступ".encode("cp1251") + b"\x14"
    path = write(tmp_path / "r.edf", noise(["A1", "A2"]), onsets=[0, 1, 2, 3], notes=[note])
    assert "HFODESK_CODE_PAGE" in seen(path)[2]
    monkeypatch.setenv("HFODESK_CODE_PAGE", "cp1251")
    assert seen(path)[1] == ["приступ"]


def test_edf_joins_and_filler(tmp_path):
    notes = [b"\0+1\x151\x14BAD_ACQ_SKIP\x14", b"\0+3\x14EDGE boundary\x14"]
    path = write(tmp_path / "r.edf", noise(["A1", "A2"]), onsets=[0, 1, 2, 3], notes=notes)
    path.write_bytes(path.read_bytes().replace(b"EDF+D", b"EDF+C"))
    with open_recording(path) as recording:
        assert recording.gaps == ((1, 2),)
        assert "joined in 1 place" in " ".join(recording.warnings)


@pytest.mark.parametrize(("filters", "told"), [(b"HP:0.1Hz LP:70Hz", True), (b"HP:70Hz LP:1kHz", False)])
def test_low_pass_in_edf(tmp_path, filters, told):
    path = write(tmp_path / "r.edf", noise(["A1", "A2"], 4000))
    content = bytearray(path.read_bytes())
    place = 256 + 136 * int(content[252:256])
    content[place : place + 80] = filters.ljust(80)
    path.write_bytes(content)
    assert ("low-pass filter at 70 Hz" in seen(path)[2]) is told


def test_low_pass_in_bids(tmp_path):
    path, _ = brainvision(tmp_path, name="sub-1_ieeg")
    (tmp_path / "sub-1_channels.tsv").write_text(
        "name\tlow_cutoff\thigh_cutoff\nLA1\t0.1\t70\nLA2\tn/a\t0.5\n"
    )
    assert "at 70 Hz is stated for LA1." in seen(path)[2]


def test_a_lone_dat_file_may_be_another_format(tmp_path):
    (tmp_path / "other.dat").write_bytes(bytes(100))
    with pytest.raises(HfoDeskError, match="not supported"):
        open_recording(tmp_path / "other.dat")


@pytest.mark.parametrize("writer", [brainvision, micromed, nihon_kohden, persyst])
def test_corrupted_headers_give_only_our_errors(tmp_path, writer):
    path, samples = writer(tmp_path, pause=True)
    sound = {
        each: each.read_bytes() for each in sorted(tmp_path.iterdir()) if each == path or each != samples
    }
    words = [b"\0", b"\xff\xff\xff\xff", b"-1", b"nan", b"1e308", b"1e-300", b"\n", b",", b"=", b"0", b"9999"]
    random = np.random.default_rng(0)
    for run in range(400):
        target = list(sound)[run % len(sound)]
        content = bytearray(sound[target])
        header = content[: {micromed: 8192, nihon_kohden: 0x1850}.get(writer)]
        for place in random.choice(np.flatnonzero(header), 2):
            word = words[random.integers(len(words))]
            content[place : place + len(word)] = word
        target.write_bytes(content if run % 10 else content[: random.integers(len(content))])
        with suppress(HfoDeskError), open_recording(path) as recording:
            recording.read_traces([recording.contacts[0].name], 0, 5)
            recording.annotations()
        target.write_bytes(sound[target])
