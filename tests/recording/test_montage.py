import pytest

from hfodesk.errors import HfoDeskError
from hfodesk.recording import MONTAGES, montage_channels, open_recording
from tests.recording.edf_files import noise


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("A2,B1,A1,A3,B2", "A1-A2,A2-A3,B1-B2"),
        ("A1,A2,A4,A6,A7,B8", "A1-A2,A4,A6-A7,B8"),
        ("L'1,L'2,L3,L4", "L'1-L'2,L3-L4"),
        ("C09,C10,DC01,DC02,EKG1,EKG2,MKR2+,$C09,ECG+,N/A,EVENT", "C09-C10"),
        ("POL T1,POL T2,EEG T3-Ref,EEG T4-Ref,POL DC01,POL E", "T1-T2,T2-T3,T3-T4"),
        ("A1-AV,A2-AV,A3-Ref", "A1-A2,A3-Ref"),
        ("a6 a1,a6 a2,AHR3-4,AHR3-5,01-02,02-03,LA1-LA2,LA1-LA3,B1B2,B1B3", None),
        ("C3,C4,F3,F4,O1,O2", None),
        ("Fp1,Fp2,Cz,T3,T4,T5,T6", None),
        ("Cz,C3,C4,A1,A2,A3", "Cz,C3,C4,A1-A2,A2-A3"),
        ("T1a1,T1a2,LH-1,LH-2,RH 1,RH 2", "T1a1-T1a2,LH-1-LH-2,RH 1-RH 2"),
        ("Temp1,Temp2,Temp rectal", "Temp1-Temp2"),
        ("A1,A2,A1-A2", "A1-A2"),
        ("EKG,DC1", None),
    ],
)
def test_auto(make, labels, expected):
    recording = make(noise(labels.split(",")))
    assert montage_channels(recording, "auto") == tuple((expected or labels).split(","))


def test_the_other_montages(make):
    recording = make(noise(["POL A1", "POL A2", "B5", "C1-C2", "EKG"]))
    assert montage_channels(recording, "bipolar") == ("A1-A2", "C1-C2")
    assert montage_channels(recording, "referential") == ("POL A1", "POL A2", "B5", "C1-C2")
    assert montage_channels(recording, "average") == ("A1-avg", "A2-avg", "B5-avg", "C1-C2")
    with pytest.raises(HfoDeskError, match="Choose one of"):
        montage_channels(recording, "laplacian")


def test_doubtful_neighbours_are_not_paired(make):
    repeated = make(noise("abc"), labels=["A1", "A2", "A2"])
    mixed_rates = make(noise(["A1"]) | noise(["A2"], 200))
    for recording in (repeated, mixed_rates):
        with pytest.raises(HfoDeskError, match="no bipolar montage"):
            montage_channels(recording, "bipolar")


def test_sample_seeg(data):
    with open_recording(data / "real/sample_seeg.edf") as recording:
        channels = montage_channels(recording, "auto")
    assert len(channels) == 82
    assert channels[7:10] == ("L'8-L'9", "L'9-L'10", "L'10-L'11")


# Contacts less electrodes, counted from the tables.
@pytest.mark.parametrize(
    ("table", "pairs"),
    [
        ("ds003029_sub-pt01", 88 - 13),
        ("ds003029_sub-ummc001", 128 - 8),
        ("ds003848_sub-RESP0521", 64 - 4),
        ("ds004100_sub-HUP060", 38 - 10),
        ("ds004944_sub-01", 28),
        ("ds005398_sub-Detroit001", 116 - 2),
        ("ds005398_sub-UCLA20", 122 - 5),
    ],
)
def test_real_names(data, make, table, pairs):
    lines = (data / f"channel_names/{table}_channels.tsv").read_text("utf-8").splitlines()[1:]
    recording = make(noise([line.split("\t")[0] for line in lines]))
    assert len(montage_channels(recording, "bipolar")) == pairs
    for montage in MONTAGES:
        assert all(recording.channel(name).name == name for name in montage_channels(recording, montage))
