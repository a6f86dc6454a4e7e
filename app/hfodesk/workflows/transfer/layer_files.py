"""One layer as one file, sent between reviewers on different computers."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from hfodesk.errors import HfoDeskError
from hfodesk.files import check_writable, write_bytes
from hfodesk.marks import REJECTED, SECOND, Layer, Role, Spans
from hfodesk.marks.layer import SENT, SENT_MINUTE
from hfodesk.marks.verdicts import digest
from hfodesk.recording.source import listed
from hfodesk.store import read_layer
from hfodesk.store.folder import SUFFIX, name_key
from hfodesk.store.layer_file import Enclosed, encode_layer, read_enclosed
from hfodesk.workflows.study.consensus import take_in_consensus
from hfodesk.workflows.study.study import Study

LAYER_FORMATS = {SUFFIX: "HFO Desk layer"}
# Less than this without a mark is a glance, not a review that found nothing.
_SHORTEST_REVIEW = 10 * SECOND


def is_layer_file(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


def worth_sending(layers: Sequence[Layer]) -> list[Layer]:
    if not (found := list(filter(_holds_work, layers))):
        raise HfoDeskError("You have no marks or verdicts to send yet. Mark or validate first.")
    return found


def send_layer(study: Study, layer: Layer, path: Path) -> str:
    """Writes a layer for a colleague, and keeps it as sent. Tells what the file holds.

    The file carries the comparisons that were made here, so that every computer gives the same blind result.
    It also carries the sender's consensus with others, and for verdicts their run.
    """
    if path.parent.resolve() == study.store.folder.resolve():
        raise HfoDeskError("That is the study's own folder. Save the copy somewhere else.")
    run = None
    if layer.role is Role.VALIDATION and study.run_of(layer):
        run = study.store.read(layer.as_validation.run)
        # A copy of a reviewer's marks would arrive as one more reviewer.
        run = None if run.role is Role.VISUAL and not run.is_imported else run
    # Nothing is kept for a file that cannot be written.
    check_writable(path.parent)
    layer = study.adopted(layer)
    sent = study.whole if layer.role is Role.VALIDATION else (layer.seen_hfo | layer.seen_spike).extent
    if (
        sent
        and layer.role is not Role.DETECTOR
        and not layer.consensus_of
        and not layer.revealed.contains(*sent)
    ):
        study.compared.keep(layer, sent, SENT)
        if (
            layer.role is Role.VISUAL
            and Spans.of([sent]).contains(*study.first_minute)
            and not layer.compared
        ):
            study.compared.keep(layer, study.first_minute, SENT_MINUTE)
    kept = [study.compared.read(info.name) for info in study.compared.listing().layers]
    consensus = [
        study.store.read(info.name)
        for info in study.layers(layer.role)
        if layer.author in info.consensus_of
        and info.as_validation.run_digest == layer.as_validation.run_digest
    ]
    write_bytes(path, encode_layer(study.adopted(layer), Enclosed(run, kept, consensus)))
    return f'"{layer.name}"' + (f' and the run "{run.name}"' if run else "")


def received_layer(study: Study, path: Path, name: str | None = None) -> Layer:
    """Checked against this recording, and not yet stored."""
    return _received(study, path, name)[0]


def as_arrived(study: Study, layer: Layer, sent_as: str) -> Layer:
    """Marks that were changed after a comparison here do not become blind again under another name."""
    kept = None if name_key(sent_as) == name_key(layer.name) else study.compared.kept(sent_as)
    if kept is None:
        return layer
    if all(layer.blind().has_marks_of(kept.blind(), span) for span in kept.compared):
        return layer.with_comparisons(kept)
    return layer.with_settings(replace(layer.provenance, not_independent=True))


def name_in_file(study: Study, path: Path) -> str:
    return received_layer(study, path).name


def misfits(study: Study, path: Path) -> list[str]:
    """How a layer's montage and interval differ from this study's."""
    layer, found = received_layer(study, path), []
    seen = layer.seen_hfo | layer.seen_spike
    if foreign := [name for name in seen.channels if name not in study.montage_channels]:
        found.append(
            f'"{layer.name}" was marked in another montage: this study lacks {len(foreign)} of its '
            f"{len(seen.channels)} channels ({listed(foreign)})."
        )
    minute = layer.as_visual.first_minute_finished
    if minute and minute != study.first_minute:
        found.append(
            f'"{layer.name}" was marked in another interval: its first minute is {minute}, and this '
            f"study's is {study.first_minute}."
        )
    elif layer.role is Role.VISUAL and seen and not seen.clip(study.first_minute):
        found.append(
            f'"{layer.name}" may have been marked in another interval: it covers {seen.extent}, and none '
            f"of this study's first minute, {study.first_minute}."
        )
    return found


def add_received(study: Study, path: Path, name: str, replace_layer: bool) -> str | None:
    """Gives the name of the run that came with it, if the study lacked that."""
    layer, (run, kept, consensus) = _received(study, path, name)
    if run is not None and name_key(run.name) == name_key(layer.name):
        raise HfoDeskError(f'"{name}" names the run that comes with these verdicts. Choose another name.')
    study.store.add(layer, replace_layer)
    if run is not None:
        study.store.add(run)
    for copy in kept:
        study.compared.take_in(copy)
    for each in consensus:
        take_in_consensus(study, each)
    return run.name if run else None


def _received(study: Study, path: Path, name: str | None) -> tuple[Layer, Enclosed]:
    """The layer and what came with it, under the name that their run has here; that run only if it is new."""
    layer, (run, kept, consensus) = read_layer(path), read_enclosed(path)
    for each in (layer, *kept, *consensus, *([run] if run else [])):
        study.store.check_belongs(path, each.fingerprint)
    if run is not None:
        held, sent_as = _held_as(study, run), run.name
        here = held or study.free_name(sent_as)

        def tied(verdicts: Layer) -> Layer:
            if verdicts.role is not Role.VALIDATION or not verdicts.name.startswith(sent_as):
                return verdicts
            return replace(verdicts, name=here + verdicts.name.removeprefix(sent_as))

        kept = list(map(tied, kept))
        layer, *consensus = (
            tied(each).with_settings(replace(each.as_validation, run=here)) for each in (layer, *consensus)
        )
        run = None if held else replace(run, name=here)
    return as_arrived(study, replace(layer, name=name or layer.name), layer.name), Enclosed(
        run, kept, consensus
    )


def _held_as(study: Study, run: Layer) -> str | None:
    alike = [info.name for info in study.layers(run.role) if info.marks == len(run.marks)]
    for name in sorted(alike, key=lambda name: name != run.name):
        own, sent = study.store.read(name).all_marks, run.all_marks
        # A refinement has the candidates, and so the digest, of its source.
        if digest(own) == digest(sent) and np.array_equal(own.extra(REJECTED) > 0, sent.extra(REJECTED) > 0):
            return name
    return None


def _holds_work(layer: Layer) -> bool:
    if len(layer.all_marks) or layer.role is not Role.VISUAL:
        return len(layer.all_marks) > 0
    longest = max((spans.total for _, spans in layer.seen_hfo.items()), default=0)
    return longest >= _SHORTEST_REVIEW or layer.as_visual.first_minute_finished is not None
