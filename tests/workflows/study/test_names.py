"""A name means one contact, in montages and in tables alike."""

import json

import numpy as np
import pytest

from hfodesk import detect, export_layer, open_study, rates, refine
from hfodesk.simulate import write_edf
from hfodesk.workflows.study.sites import Site, read_sites


def study_of(tmp_path, labels, montage=None):
    write_edf(tmp_path / "r.edf", labels, 1000, np.random.default_rng(0).normal(0, 20, (len(labels), 3000)))
    return open_study(tmp_path / "r.edf", montage=montage)


@pytest.mark.parametrize(
    ("labels", "channels"),
    [
        (["EEG A1-G2", "EEG A2-G2", "EEG A3-G2"], ("A1-A2", "A2-A3")),
        (["RAF-A1", "RAF-A2", "RAF-A3"], ("RAF-A1-RAF-A2", "RAF-A2-RAF-A3")),
        (["RAF1-1", "RAF1-2", "RAF1-3"], ("RAF1-1-RAF1-2", "RAF1-2-RAF1-3")),
        (["A1-A2", "A2-A3", "A3-A4"], ("A1-A2", "A2-A3", "A3-A4")),
        (["A1-2", "B1-2", "C1-2"], ("A1-2", "B1-2", "C1-2")),
    ],
)
def test_a_hyphen_does_not_prove_a_pair(tmp_path, labels, channels):
    with study_of(tmp_path, labels, "bipolar") as study:
        assert study.channels == channels
        # Marks that were made on the signals as recorded still find them.
        assert [study.recording.channel(name.removeprefix("EEG ")).name for name in labels] == labels
        if len(channels) == 2:
            first, second = (study.recording.read(name, 0, 1) for name in labels[:2])
            assert study.recording.read(channels[0], 0, 1) == pytest.approx(first - second)


def test_regions_keep_hemispheres_apart_and_name_what_matches_nothing(tmp_path):
    rows = ["name\tregion\tsoz", "A01\tright\t1", "a2\tright\t1", "A’1\tleft\t0", "A'2\tleft\t0", "Z1\tx\t0"]
    (tmp_path / "regions.tsv").write_text("\n".join(rows), "utf-8")
    warnings = []
    with study_of(tmp_path, ["A1", "A2", "A'1", "A'2"]) as study:
        sites = read_sites(study, tmp_path / "regions.tsv", warnings=warnings)
        assert study.recording.channel("A01-A02").name == "A1-A2"
    assert sites == {"A1-A2": Site("right", True), "A'1-A'2": Site("left", False)}
    assert warnings == ["These names in regions.tsv match no channel of the montage: Z1."]


def test_info_names_each_signal_that_the_montage_leaves_out(tmp_path, cli):
    with study_of(tmp_path, ["A1", "A2", "B7", "EKG1", "DC1", "DC2"]) as study:
        found = cli("info", study.recording.path, "--montage", "bipolar", "--json")
    assert found["left_out"] == ["B7", "EKG1", "DC1", "DC2"]


def test_an_exports_sidecar_describes_every_column(study, tmp_path):
    export_layer(study, refine(study, detect(study, jobs=1)), tmp_path / "marks.tsv")
    columns = (tmp_path / "marks.tsv").read_text("utf-8").splitlines()[0].split("\t")
    described = json.loads((tmp_path / "marks.json").read_text("utf-8"))
    assert all(described[name]["Description"] for name in columns)


def test_channels_that_were_recorded_bipolar_are_not_paired_again(tmp_path):
    header = [
        "Brain Vision Data Exchange Header File Version 1.0",
        "[Common Infos]",
        "DataFile=r.eeg",
        "DataFormat=BINARY",
        "DataOrientation=MULTIPLEXED",
        "NumberOfChannels=3",
        "SamplingInterval=1000",
        "[Binary Infos]",
        "BinaryFormat=IEEE_FLOAT_32",
        "[Channel Infos]",
        *(f"Ch{n}=A{n},A{n + 1},1,uV" for n in (1, 2, 3)),
    ]
    (tmp_path / "r.vhdr").write_text("\n".join(header), "utf-8")
    np.random.default_rng(0).normal(0, 20, 9000).astype("<f4").tofile(tmp_path / "r.eeg")
    with open_study(tmp_path / "r.vhdr", montage="bipolar") as study:
        assert study.channels == ("A1", "A2", "A3")


def test_a_stored_site_that_both_hemispheres_share_is_doubted(tmp_path):
    with study_of(tmp_path, ["A1", "A2", "A'1", "A'2"]) as study:
        study.set_sites(dict.fromkeys(study.channels, Site("left amygdala", False)))
        notes = rates(study, detect(study, "rms", jobs=1)).notes
    assert any("stored for both hemispheres: A'1-A'2" in note for note in notes)
