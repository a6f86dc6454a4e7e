"""The checks of what a detector missed.

They lie apart from the layers, so that none is ever taken for a reviewer, a validation or a source of rates.
"""

from hfodesk.store.folder import LayerStore


class CheckStore(LayerStore):
    def __init__(self, layers: LayerStore) -> None:
        super().__init__(layers.folder / "checks", layers.fingerprint)
