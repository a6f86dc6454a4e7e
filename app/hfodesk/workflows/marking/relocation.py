"""Moving a study that is being edited to a folder where it can be saved."""

from collections.abc import Iterable
from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.files import write_bytes
from hfodesk.store import LayerStore, update_settings
from hfodesk.store.checks import CheckStore
from hfodesk.workflows.marking.mark_editor import MarkEditor
from hfodesk.workflows.study.location import default_store
from hfodesk.workflows.study.study import Study


def relocate(study: Study, parent: Path, editors: Iterable[MarkEditor]) -> Path:
    """Go on in a new study folder inside `parent`, with copies of the layers that are not being edited."""
    store = LayerStore(parent / default_store(study.recording.path).name, study.store.fingerprint)
    if store.folder.resolve() == study.store.folder.resolve():
        raise HfoDeskError("That is where the study is kept now. Choose another folder.")
    for editor in editors:
        editor.move_to(store)
    checks = CheckStore(study.store)
    for check in checks.listing().layers:
        if CheckStore(store).listing().find(check.name) is None:
            CheckStore(store).add(checks.read(check.name))
    others, compared, study.store = study.layers(), study.compared, store
    for kept in compared.listing().layers:
        if study.compared.kept(kept.name) is None:
            study.compared.add(compared.read(kept.name))
    update_settings(store.folder, store.fingerprint, lambda _: study.settings)
    for info in others:
        if store.listing().find(info.name) is None and not (store.folder / info.path.name).exists():
            write_bytes(store.folder / info.path.name, info.path.read_bytes())
    return store.folder
