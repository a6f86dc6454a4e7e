"""Putting a layer under a study's exclusions, and under what its comparisons kept."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from hfodesk.marks import Coverage, Layer, Role

if TYPE_CHECKING:
    from hfodesk.workflows.study.study import Study


def adopted(study: Study, layer: Layer, authors_exclusions: Coverage | None) -> Layer:
    if layer.is_part:
        return layer
    if layer.role is Role.VALIDATION:
        layer = _adopted_verdicts(study, layer, authors_exclusions)
    else:
        seen = layer.seen_hfo | layer.seen_spike
        layer = replace(layer, also_excluded=study.excluded(seen.channels))
        layer = _noting_later_exclusions(study, layer, layer)
        if layer.is_imported and not layer.provenance.imported_from and seen.extent == study.whole:
            # An earlier release did not record that it had assumed this.
            layer = layer.with_settings(replace(layer.provenance, assumed_span=study.whole))
    kept = study.compared.kept(layer.name)
    if kept is None or kept.frozen is None:
        return layer
    channels = (kept.frozen.seen_hfo | kept.frozen.seen_spike).channels
    return replace(layer.with_comparisons(kept), also_excluded=layer.also_excluded | study.excluded(channels))


def _adopted_verdicts(study: Study, layer: Layer, authors_exclusions: Coverage | None) -> Layer:
    run = None if layer.as_validation.audit else study.run_of(layer)
    channels = (run or layer).seen_hfo.channels
    excluded = study.excluded_for(layer.author, channels, authors_exclusions)
    if run is not None:
        # An exclusion since the last verdict may have finished it, or one taken back reopened it.
        candidates = study.candidates(run, excluded)
        layer = candidates.covering(layer, candidates.verdicts_in(layer), channels)
        layer = layer.with_settings(replace(layer.as_validation, band=run.searched_band))
        layer = layer.with_settings(replace(layer.provenance, caveats=run.stored_caveats or None))
        layer = _noting_later_exclusions(study, layer, run)
    return replace(layer, also_excluded=excluded)


def _noting_later_exclusions(study: Study, layer: Layer, run: Layer) -> Layer:
    if not run.as_run.detector:
        return layer
    analysed = run.seen_hfo - run.excluded
    excluded = study.excluded(analysed.channels)
    # A channel that is excluded whole has no number left that could be wrong.
    channels = [name for name in (analysed & excluded).channels if analysed[name] - excluded[name]]
    # An export has lost which of its exclusions came later, so it says so itself.
    channels += (run.provenance.excluded_after_run or ()) if run.is_imported else ()
    found = tuple(dict.fromkeys(channels)) or None
    return layer.with_settings(replace(layer.provenance, excluded_after_run=found))
