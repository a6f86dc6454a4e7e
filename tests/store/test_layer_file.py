from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

from hfodesk import HfoDeskError
from hfodesk.exchange.sidecar import read_sidecar
from hfodesk.marks import Coverage, MarkTable, Spans
from hfodesk.marks.exclusions import Exclusion
from hfodesk.store import LayerFileError, LayerStore, Site, StudySettings, read_layer, read_settings
from tests.layers import layer, ms, rows_of, table

FIXTURES = Path(__file__).parent / "fixtures"


def full_layer():
    """What fixtures/layer-v1.h5 holds."""
    track = Coverage({"X": Spans.of([ms(5, 9), ms(20, 30)]), "Ü'1": Spans.of([ms(1, 2)])})
    blind = layer("Révieweur <A>", ("ripple", 10, 60), ("spike", 700, 750, "Ü'1"))
    blind = replace(blind, excluded=track, tracks={"gain ripple 3": track}, settings={"view": {"start": 5}})
    later = table(("fast_ripple", 20, 40)).with_columns(id=[3]).with_extras({"confidence": [0.25]})
    revealed = blind.with_reveal(ms(0, 500), "the agreement")
    return replace(
        revealed,
        all_marks=blind.marks.edited([1], later),
        author="A",
        simulated=True,
        model={"w": np.eye(2), "b": np.array(0.5)},
    )


def full_settings():
    """What fixtures/study-v1 holds."""
    montage = {"custom": ("X", "Y"), "bad": ("Z",), "grids": {"G": 8}, "units": {"X": "mV"}}
    protocol = {
        "criteria": "Five cycles.",
        "gains": {"ripple": 3.0},
        "minutes": 10,
        "steps_done": ("report",),
    }
    return StudySettings(
        "custom", ms(1000, 9000), ("X",), sites={"X": Site("hippocampus", True)}, **montage, **protocol
    )


def content(held):
    blind = held.blind()
    return (
        (held.name, held.role, held.author, held.simulated, held.settings, held.tracks),
        {name: values.tolist() for name, values in held.model.items()},
        (rows_of(held.marks), [(mark.id, mark.origin, mark.extras) for mark in held.marks]),
        (held.seen_hfo, held.seen_spike, held.excluded, [(r.span, r.what) for r in held.reveals]),
        (rows_of(blind.marks), blind.seen_hfo, blind.tracks),
    )


@pytest.fixture
def store(tmp_path):
    return LayerStore(tmp_path / "study", "f")


def stored_path(store, held):
    store.add(held)
    return store.listing().find(held.name).path


def test_a_layer_comes_back_whole(store):
    held = full_layer()
    store.add(held)
    back = store.read(held.name.upper())
    assert content(back) == content(held)
    assert (list(back.marks), back.reveals) == (list(held.marks), held.reveals)


def test_files_of_format_version_1_open_whole():
    assert content(read_layer(FIXTURES / "layer-v1.h5")) == content(full_layer())
    assert read_settings(FIXTURES / "study-v1", "f") == full_settings()


def test_study_json_of_version_2_opens_whole():
    excluded = (Exclusion("X", None), Exclusion(None, ms(2000, 3000)), Exclusion("Y", ms(0, 500)))
    sites = {"X": Site("hippocampus", True), "Y": Site("", False), "Z": Site("insula", None)}
    expected = replace(full_settings(), excluded=excluded, reviewers=("A", "B"), sites=sites)
    assert read_settings(FIXTURES / "study-v2", "f") == expected


def test_h5py_alone_reads_the_marks(store):
    with h5py.File(stored_path(store, layer("A", ("spike", 10, 60)))) as file:
        assert file["marks/start"][()].tolist() == [10_000]
        assert b"microseconds" in file["marks/start"].attrs["unit"]
        assert file["kinds"][file["marks/kind"][0]] == b"spike"


@pytest.mark.parametrize("name", ["../../up", "a/b", "CON", "=1+1", "名前", "?" * 200])
def test_any_name_stays_in_the_folder(store, name):
    assert stored_path(store, replace(layer(name), all_marks=MarkTable())).parent == store.folder
    assert store.read(name).name == name


def newer(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99


def foreign(path):
    with h5py.File(path, "r+") as file:
        file.attrs["fingerprint"] = "other"


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (newer, "upgrade"),
        (foreign, "another recording"),
        (lambda path: path.write_bytes(path.read_bytes()[:900]), "damaged"),
        (lambda path: path.write_bytes(b""), "damaged"),
    ],
)
def test_an_unusable_layer_is_named_and_left_untouched(store, spoil, words):
    path = stored_path(store, layer("A", ("ripple", 10, 60)))
    store.add(layer("B"))
    spoil(path)
    before = path.read_bytes()
    listing = store.listing()
    assert [info.name for info in listing.layers] == ["B"]
    assert path.name in listing.problems[0]
    with pytest.raises(LayerFileError, match=words):
        store.add(layer("A"), replace=True)
    assert path.read_bytes() == before


def test_a_flipped_bit_in_a_mark_is_caught(store):
    path = stored_path(store, layer("A", ("ripple", 123.456, 160)))
    path.write_bytes(path.read_bytes().replace(np.int64(123_456).tobytes(), np.int64(123_457).tobytes()))
    with pytest.raises(LayerFileError, match="damaged"):
        store.read("A")


def test_a_layer_is_replaced_only_on_request(store):
    store.add(layer("A", ("ripple", 10, 60)))
    with pytest.raises(HfoDeskError, match="exists already"):
        store.add(layer("a"))
    store.add(layer("A"), replace=True)
    assert not len(store.read("A").marks)


def test_a_sidecar_of_format_version_1_opens_whole():
    sidecar, wanted = read_sidecar(FIXTURES / "export-v1.tsv"), full_layer()
    assert not sidecar.edited
    for field in ("name", "role", "simulated", "seen_hfo", "seen_spike", "excluded", "settings"):
        assert getattr(sidecar.layer, field) == getattr(wanted, field)
