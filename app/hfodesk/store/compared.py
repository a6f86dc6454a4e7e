"""Each layer that was compared or sent, as it then stood.

The copies lie apart from the layers, which may be open in another window or be replaced by a newer file.
"""

import contextlib
from collections.abc import Callable
from dataclasses import replace

from hfodesk.marks import Coverage, Layer, Reveal, Span, Spans
from hfodesk.marks.layer import EXCLUDED_THEN
from hfodesk.store.folder import LayerStore


class ComparedStore(LayerStore):
    def __init__(self, layers: LayerStore) -> None:
        super().__init__(layers.folder / "compared", layers.fingerprint)

    def kept(self, name: str) -> Layer | None:
        """The copy of a layer, if it has one. Raises if that is damaged: newer marks would pass for blind."""
        if self.listing().find(name) is None:
            self.refuse_if_taken(name)
            return None
        return self.read(name)

    def keep_compared(self, layer: Layer, span: Span, standing: str) -> None:
        """Keeps a layer for a comparison, under the exclusions of today. What was kept before stays."""

        def with_record(layer: Layer) -> Layer:
            new, blind, excluded = Spans.of([span]) - layer.compared, layer.blind(), layer.also_excluded
            then = blind.tracks.get(EXCLUDED_THEN, Coverage()) | excluded.during(new)
            records = (Reveal.of_comparison(part, standing) for part in new)
            return layer.freezing(
                replace(blind, tracks={**blind.tracks, EXCLUDED_THEN: then}), (*layer.reveals, *records)
            )

        self._update(
            layer.name, lambda before: with_record(layer.with_comparisons(before) if before else layer)
        )

    def keep(self, layer: Layer, span: Span, why: str) -> None:
        """Keeps a layer that is sent, or judged by. What was kept before stays."""
        self._update(
            layer.name,
            lambda before: (layer.with_comparisons(before) if before else layer).with_reveal(span, why),
        )

    def take_in(self, carried: Layer) -> None:
        """Adds a copy that a colleague's computer kept. Only a comparison that was made here outranks it."""

        def joined(before: Layer | None) -> Layer:
            if before is None:
                return carried
            here = tuple(reveal for reveal in before.reveals if reveal.standing is not None)
            return before.with_comparisons(carried).with_comparisons(before.freezing(before.blind(), here))

        self._update(carried.name, joined)

    def _update(self, name: str, change: Callable[[Layer | None], Layer]) -> None:
        with contextlib.closing(self.writer(name)) as writer:
            writer.acquire()
            layer = change(writer.read())
            # What a reviewer has seen is in their own layer.
            reveals = tuple(reveal for reveal in layer.reveals if not reveal.is_sight)
            bare = Layer(layer.name, layer.role, layer.fingerprint, author=layer.author)
            writer.write(bare.freezing(layer.blind(), reveals))
