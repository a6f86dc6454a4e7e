"""One layer as one file, sent between reviewers on different computers."""

from dataclasses import replace
from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.files import write_bytes
from hfodesk.marks import Layer
from hfodesk.store import read_layer
from hfodesk.store.folder import SUFFIX, name_key
from hfodesk.store.layer_file import encode_layer
from hfodesk.workflows.study.study import Study

LAYER_FORMATS = {SUFFIX: "HFO Desk layer"}


def is_layer_file(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


def send_layer(study: Study, layer: Layer, path: Path) -> None:
    if path.parent.resolve() == study.store.folder.resolve():
        raise HfoDeskError("That is the study's own folder. Save the copy somewhere else.")
    write_bytes(path, encode_layer(study.adopted(layer)))


def received_layer(study: Study, path: Path, name: str | None = None) -> Layer:
    """Checked against this recording, and not yet stored."""
    layer = read_layer(path)
    study.store.check_belongs(path, layer.fingerprint)
    return as_arrived(study, replace(layer, name=name or layer.name), layer.name)


def as_arrived(study: Study, layer: Layer, sent_as: str) -> Layer:
    """Marks that were changed after a comparison here do not become blind again under another name."""
    kept = None if name_key(sent_as) == name_key(layer.name) else study.compared.kept(sent_as)
    if kept is None or all(layer.blind().has_marks_of(kept.blind(), span) for span in kept.compared):
        return layer
    return layer.with_settings(replace(layer.provenance, not_independent=True))


def name_in_file(study: Study, path: Path) -> str:
    return received_layer(study, path).name


def add_received(study: Study, path: Path, name: str, replace_layer: bool) -> None:
    study.store.add(received_layer(study, path, name), replace_layer)
