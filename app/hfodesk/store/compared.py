"""Each compared layer as it then stood.

The copies lie apart from the layers, which may be open in another window or be replaced by a newer file.
"""

import contextlib
from dataclasses import replace

from hfodesk.marks import Coverage, Layer, Reveal, Span, Spans
from hfodesk.marks.layer import EXCLUDED_THEN
from hfodesk.store.folder import LayerStore


class ComparedStore(LayerStore):
    def __init__(self, layers: LayerStore) -> None:
        super().__init__(layers.folder / "compared", layers.fingerprint)

    def kept(self, name: str) -> Layer | None:
        """Raises if its copy is damaged, since the marks as they stand now would pass for the blind ones."""
        if self.listing().find(name) is None:
            self.refuse_if_taken(name)
            return None
        return self.read(name)

    def keep(self, layer: Layer, span: Span, standing: str) -> None:
        """What was kept before stays as it is."""
        with contextlib.closing(self.writer(layer.name)) as writer:
            writer.acquire()
            before = writer.read()
            layer = layer.with_comparisons(before) if before else layer
            new = Spans.of([span]) - layer.compared
            reveals = [reveal for reveal in layer.reveals if reveal.standing is not None]
            reveals += [Reveal.of_comparison(part, standing) for part in new]
            blind, excluded = layer.blind(), layer.also_excluded
            then = blind.tracks.get(EXCLUDED_THEN, Coverage()) | (
                excluded & Coverage.uniform(excluded.channels, new)
            )
            blind = replace(blind, tracks={**blind.tracks, EXCLUDED_THEN: then})
            bare = Layer(layer.name, layer.role, layer.fingerprint, author=layer.author)
            writer.write(bare.freezing(blind, tuple(reveals)))
