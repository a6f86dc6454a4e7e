import pickle
import shutil

import pytest

from hfodesk.errors import HfoDeskError
from hfodesk.recording import electrodes, montage_channels, open_recording
from tests.recording.edf_files import noise, write


def test_units_and_bad_contacts_replace_the_earlier_ones(make):
    signals = noise(["A1", "A2", "A3", "A4"], size=10)
    recording = make(signals, unit="")
    fingerprint = recording.fingerprint
    assert recording.warnings[0].options == ("contact_unit",)
    recording.adjust(dict.fromkeys(signals, "mV"), ["A2"])
    with pickle.loads(pickle.dumps(recording.opener()))() as again:
        for each in (recording, again):
            assert (each.warnings, each.fingerprint) == ((), fingerprint)
            assert montage_channels(each, "auto") == ("A3-A4",)
            assert montage_channels(each, "average") == ("A1-avg", "A3-avg", "A4-avg")
            assert each.read("A2", 0, 4) == pytest.approx(signals["A2"] * 1e3)
            mean = (signals["A1"] + signals["A3"] + signals["A4"]) / 3
            assert each.read("A1-avg", 0, 4) == pytest.approx((signals["A1"] - mean) * 1e3, abs=1e-6)
    for units, bad in (({"A9": "uV"}, ()), ({}, ["A9"]), ({"A1": "kV"}, ())):
        with pytest.raises(HfoDeskError, match=r"A9|kV"):
            recording.adjust(units, bad)
    assert recording.contacts[1].bad
    recording.adjust({"A1": "V"}, ())
    assert [(c.unit, c.bad) for c in recording.contacts[:2]] == [("V", False), ("", False)]
    assert "implausible for EEG on A1" in recording.warnings[1]


def test_grids(make):
    recording = make(
        noise(["POL G2", "POL G1", "G3", "G4", "G5", "G6", "G7", "S0", "S1", "S2", "S3", "EKG1"])
    )
    assert electrodes(recording) == {
        "G": ("POL G1", "POL G2", "G3", "G4", "G5", "G6", "G7"),
        "S": ("S0", "S1", "S2", "S3"),
    }
    expected = ("G1-G2", "G2-G3", "G4-G5", "G5-G6", "G7", "S0-S1", "S2-S3")
    assert montage_channels(recording, "auto", {"G": 3, "S": 2}) == expected
    for grids, message in (({"H": 3}, "no electrode"), ({"G": 0}, "0 wide")):
        with pytest.raises(HfoDeskError, match=message):
            montage_channels(recording, "auto", grids)


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("AHR3-4", "AHR3-AHR4"),
        (" ahr4 – Ahr3 ", "AHR4-AHR3"),
        ("G1", "POL G1"),
        ("pol g1 - EEG G2-ref", "G1-G2"),
        ("g1-2", "G1-G2"),
        ("g1-AVG", "G1-avg"),
        ("POL AHR3", "AHR3"),
        ("b1-b2", "B1-2"),
        ("B1-B2", "B1-2"),
        ("c1 - 2", "C1-C2"),
        ("Xa1", "Xa1"),
        ("xa1", None),
        ("xa1-G1", None),
        ("AHR3-5", None),
        ("AHR3-3", None),
        ("", None),
    ],
)
def test_spellings(make, spelling, name):
    recording = make(noise(["AHR3", "AHR4", "POL G1", "EEG G2-Ref", "B1-2", "C1-C2", "Xa1", "XA1"]))
    assert (recording.channel(spelling).name if recording.has_channel(spelling) else None) == name


def test_bids_types_and_bad_channels(tmp_path):
    folder = tmp_path / "sub-1" / "ieeg"
    folder.mkdir(parents=True)
    path = write(folder / "sub-1_run-1_ieeg.edf", noise(["POL A1", "A2", "A3", "X1", "X2", "EKG1"]))
    rows = "name type status\nA1 SEEG good\nA2 seeg n/a\nA3 SEEG bad\nX1 MISC\nX2 EMG\nEKG1 SEEG\nZ9 SEEG\n"
    (folder.parent / "sub-1_channels.tsv").write_text(rows.replace(" ", "\t"), "utf-8-sig")
    (folder / "sub-1_run-2_channels.tsv").write_text("name\tstatus\nA2\tbad\n")
    with open_recording(path) as recording:
        recording.adjust({}, ())
        assert montage_channels(recording, "auto") == ("A1-A2",)
        assert "lacks: Z9" in recording.warnings[0]
        assert "A3 bad" in recording.warnings[1]
    (folder / "sub-1_run-1_channels.tsv").write_text("nothing")
    with open_recording(path) as recording:
        assert "no column 'name'" in recording.warnings[0]


def test_real_channel_tables(data, tmp_path):
    for table in data.glob("channel_names/*.tsv"):
        heading, *lines = (line.split("\t") for line in table.read_text("utf-8-sig").splitlines())
        rows = [dict(zip(heading, line, strict=True)) for line in lines]
        shutil.copyfile(table, tmp_path / "sub-1_channels.tsv")
        with open_recording(
            write(tmp_path / "sub-1_ieeg.edf", noise(row["name"] for row in rows))
        ) as recording:
            good = [r["name"] for r in rows if r["type"] in ("SEEG", "ECOG") and r.get("status") != "bad"]
            expected = [name for name in good if not name.startswith("EKG")]
            assert list(montage_channels(recording, "referential")) == expected, table.name
