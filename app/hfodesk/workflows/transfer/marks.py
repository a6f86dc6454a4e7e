"""Marks into and out of a study."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from hfodesk.analysis.measurements import measured
from hfodesk.caveats import texts
from hfodesk.errors import Advice, HfoDeskError
from hfodesk.exchange.formats import EXPORT_FORMATS, IMPORT_SUFFIXES, write_marks
from hfodesk.exchange.options import GUESS, KIND_CHOICES, TIME_UNITS, ImportOptions
from hfodesk.exchange.sidecar import sidecar_path, write_sidecar
from hfodesk.exchange.targets import check_target
from hfodesk.files import set_aside
from hfodesk.marks import Coverage, Layer, MarkTable, Role, Span
from hfodesk.marks.candidates import is_within
from hfodesk.plurals import counted
from hfodesk.recording.source import listed
from hfodesk.store.folder import checked_name
from hfodesk.workflows.progress import Progress
from hfodesk.workflows.study.caveats import assumed_caveats, unsure_marks
from hfodesk.workflows.study.independence import BLIND, standing_of
from hfodesk.workflows.study.reviewers import possibly_meant
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.transfer.assumed import assumed_layer, restated
from hfodesk.workflows.transfer.import_preview import Preview, preview_import
from hfodesk.workflows.transfer.layer_files import add_received, as_arrived, is_layer_file, received_layer

__all__ = [
    "EXPORT_FORMATS",
    "IMPORT_SUFFIXES",
    "KIND_CHOICES",
    "TIME_UNITS",
    "ImportOptions",
    "Preview",
    "check_export",
    "export_layer",
    "export_paths",
    "import_marks",
    "import_unseen",
    "imported_text",
    "preview_import",
]
_MOST_LISTED = 20


def import_marks(
    study: Study,
    path: str | os.PathLike[str],
    name: str,
    span: Span | None = None,
    channels: Sequence[str] | None = None,
    replace_layer: bool = False,
    options: ImportOptions = GUESS,
) -> tuple[Layer, list[str]]:
    """Store a file's marks as a layer, and return it with warnings. A failure changes nothing."""
    path = Path(path)
    if is_layer_file(path):
        if span or channels or options != GUESS:
            raise HfoDeskError(
                f"{path.name} is a whole layer, and is added as it is. Leave out the other options."
            )
        layer = received_layer(study, path, checked_name(name))
        run = add_received(study, path, layer.name, replace_layer)
        added = [f'The run that these verdicts are on was added too, as "{run}".'] if run else []
        return study.adopted(layer), [*added, *_name_warnings(study, layer)]
    preview = preview_import(study, path, options)
    if preview.problems:
        raise HfoDeskError(*_refusal(path, preview.problems))
    marks, described, warnings = preview.marks, preview.described, list(preview.warnings)
    if described is None:
        marks = _in_montage_order(study, marks)
        layer = assumed_layer(study, marks, span, channels or preview.channels or None)
    else:
        layer = _limited(study, restated(described, span, channels), span, channels)
    layer = layer.with_settings(replace(layer.provenance, imported_from=preview.format))
    role = Role.DETECTOR if preview.options.detected else Role.VISUAL
    layer = replace(layer, name=checked_name(name), author=checked_name(name), role=role, all_marks=marks)
    layer = as_arrived(study, layer, described.name if described else name)
    warnings += [*texts(assumed_caveats(layer)), *_name_warnings(study, layer)]
    seen = layer.seen_hfo | layer.seen_spike
    if outside := int((~is_within(marks, seen)).sum()):
        warnings.append(f"{outside} marks lie outside the reviewed time. They are kept, but count nowhere.")
    if hidden := [name for name in marks.marked_channels if name not in study.montage_channels]:
        warnings.append(
            f"The marks on {listed(hidden)} are on channels that the {study.montage} montage lacks. Choose a "
            "montage that has them to see them, and to compare them with marks made here."
        )
    study.store.add(layer, replace_layer)
    return study.adopted(layer), warnings


def import_unseen(
    study: Study, path: Path, name: str, span: Span | None, options: ImportOptions
) -> list[str]:
    """Gives only what there is to say of it, since an import reveals nothing."""
    layer, warnings = import_marks(study, path, name, span, options=options)
    return [*imported_text(layer), *warnings]


def imported_text(layer: Layer) -> list[str]:
    """With whose marks they are taken for, since a reviewer's enter the gold standards."""
    lead = f'Imported {counted(len(layer.marks), "mark")} as "{layer.name}".'
    if layer.role is Role.DETECTOR:
        return [lead, "They count as a detector's candidates."]
    if layer.role is not Role.VISUAL or not layer.provenance.imported_from:
        return [lead]
    told = "They count as a reviewer's marks, and can enter the agreement and the gold standards."
    return [lead, told, Advice("If a detector made them, import them again and say so.", "detected")]


def export_paths(path: Path) -> list[Path]:
    """The files that an export to `path` writes."""
    return [path, sidecar_path(path)]


def check_export(study: Study, path: Path) -> None:
    """Refuses an unknown format, and a file that belongs to a recording."""
    if path.suffix.lower() not in EXPORT_FORMATS:
        raise HfoDeskError(f"Cannot tell the format of {path.name}. Use one of {', '.join(EXPORT_FORMATS)}.")
    for target in export_paths(path):
        check_target(target, study.recording.path)


def export_layer(
    study: Study,
    layer: Layer,
    path: str | os.PathLike[str],
    span: Span | None = None,
    channels: Sequence[str] | None = None,
    *,
    measurements: bool = True,
    rejected: bool = False,
    progress: Progress | None = None,
) -> int:
    """Write a layer's marks, with its coverage in a sidecar, and return how many."""
    path = Path(path)
    check_export(study, path)
    study.check_settings()
    layer = study.adopted(layer)
    if layer.changed_since_reveal(span or study.whole):
        layer = layer.with_settings(replace(layer.provenance, not_independent=True))
    layer = layer.with_settings(
        replace(
            layer.provenance,
            marked_blind=standing_of(layer) == BLIND,
            unsure=len(unsure_marks(layer)) or layer.provenance.unsure,
        )
    )
    notes = layer.as_visual.mark_notes
    layer = layer.with_settings(replace(layer.as_visual, view=None, mark_notes=None))
    marks = layer.all_marks if rejected else layer.marks
    if span is not None:
        marks = marks.take(marks.rows_in(span))
    if channels is not None:
        marks = marks.take(marks.is_on(study.checked_channels(channels)))
    described = _limited(study, layer, span, channels)
    marks = measured(study.recording, marks, progress=progress) if measurements else marks
    # Stopped between its two files, an export must not leave new marks beside an old account of them.
    with set_aside(sidecar_path(path)):
        write_marks(
            path,
            marks,
            study.recording,
            [notes.get(str(key), "") for key in marks.ids.tolist()] if notes else (),
        )
    write_sidecar(path, replace(described, all_marks=marks), layer.caveats, bool(notes))
    return len(marks)


def _refusal(path: Path, problems: list[str]) -> list[str]:
    lines = [f"Nothing was imported from {path.name}.", *problems[:_MOST_LISTED]]
    if len(problems) > _MOST_LISTED:
        lines.append(Advice(f"and {len(problems) - _MOST_LISTED} more, which the preview lists", "preview"))
    if problems[-1].startswith("row "):
        lines.append(Advice("Correct these rows, or skip them.", "skip_bad_rows"))
    return lines


def _in_montage_order(study: Study, marks: MarkTable) -> MarkTable:
    """A2-A1 is A1-A2 upside down, and an event on one is an event on the other."""

    def spelling(name: str) -> str:
        channel = study.recording.channel(name)
        if name in study.montage_channels or len(channel.references) != 1:
            return name
        reverse = study.recording.channel(f"{channel.references[0]}-{channel.contact}").name
        return reverse if reverse in study.montage_channels else name

    renamed = [spelling(name) for name in marks.channels]
    names = list(dict.fromkeys(renamed))
    indices = np.array([names.index(name) for name in renamed], np.int32)
    return MarkTable(names, {**marks.columns, "channel": indices[marks.columns["channel"]]}, marks.extras)


def _name_warnings(study: Study, layer: Layer) -> list[str]:
    alike = [name for name in possibly_meant(study, layer.name) if layer.role is Role.VISUAL]
    return [f'"{layer.name}" is very like "{name}", and is taken for another reviewer.' for name in alike[:1]]


def _limited(study: Study, layer: Layer, span: Span | None, channels: Sequence[str] | None) -> Layer:
    def limit(coverage: Coverage) -> Coverage:
        chosen = coverage if channels is None else coverage.only(study.checked_channels(channels))
        return chosen.clip(study.checked_span(span or study.whole))

    return replace(
        layer,
        seen_hfo=limit(layer.seen_hfo),
        seen_spike=limit(layer.seen_spike),
        excluded=limit(layer.all_excluded),
    )
