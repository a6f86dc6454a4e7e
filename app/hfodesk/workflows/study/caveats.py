"""What a reader must know of a layer, wherever a number from it is shown."""

from collections.abc import Sequence

from hfodesk.analysis.widespread import WIDESPREAD, count_moments
from hfodesk.marks import Layer, MarkTable, Role, Span
from hfodesk.marks.candidates import is_excluded
from hfodesk.marks.table import UNSURE
from hfodesk.marks.verdicts import VERDICT, Verdict
from hfodesk.plurals import counted
from hfodesk.recording.source import listed
from hfodesk.workflows.study.independence import (
    AFTER_DISCUSSION,
    UNKNOWN,
    is_dependent,
    standing_of,
)


def provenance_notes(layer: Layer, estimated: bool = False) -> list[str]:
    """For its rates and stability. `estimated` is for rates from a sample of its verdicts."""
    notes = [simulated_note(layer.name)] if layer.simulated else []
    if layer.role is Role.DETECTOR and layer.as_validation.unjudged is None:
        notes.append(unvalidated_note(layer.name))
    notes += content_notes(layer)
    if not estimated:
        return notes
    judged = int((layer.all_marks.extra(VERDICT) > 0).sum())
    lead = (
        f'The rates of "{layer.name}" are estimates from {counted(judged, "verdict")}, because '
        f"{lacking_verdicts(layer.as_validation.unjudged or 0)}. A 95% interval allows both for that "
        "and for chance in the events. The narrower range from “Estimate from” to “Estimate to” is what "
        "judging every candidate would probably give. Figures and tables count overlapping candidates once."
    )
    return [lead, *(note for note in notes if note not in unfinished_notes(layer))]


def content_notes(layer: Layer) -> list[str]:
    """For anything that takes its marks as they stand now."""
    notes = []
    if is_dependent(layer):
        notes.append(f'"{layer.name}" includes marks that were made or changed after seeing other layers.')
    if layer.as_validation.scripted:
        notes.append(scripted_note(layer.name))
    if doubted := int((layer.marks.extra(UNSURE) > 0).sum()):
        notes.append(f'"{layer.name}" counts {counted(doubted, "mark")} flagged as unsure.')
    flagged = layer.marks.take(layer.marks.extra(WIDESPREAD) > 0)
    flagged = flagged.take(~is_excluded(flagged, layer.all_excluded))
    return notes + widespread_notes(flagged, f'"{layer.name}" counts') + coverage_notes(layer)


def lacking_verdicts(count: int) -> str:
    return f"{counted(count, 'candidate')} {'lacks' if count == 1 else 'lack'} a verdict"


def simulated_note(name: str) -> str:
    return f'"{name}" is simulated.'


def unvalidated_note(name: str) -> str:
    return f'"{name}" holds detections that nobody has validated.'


def scripted_note(name: str) -> str:
    return f'A script gave verdicts in "{name}".'


def widespread_notes(marks: MarkTable, lead: str) -> list[str]:
    flagged = marks.take(marks.extra(WIDESPREAD) > 0)
    if not (count := len(flagged)):
        return []
    moments, most = count_moments(flagged), flagged.extra(WIDESPREAD).max()
    return [
        f"{lead} {counted(count, 'detection')} at {counted(moments, 'moment')} "
        f"when up to {most:.0f} electrodes had one at once, which suggests an artifact (muscle, movement, "
        "electrical) or a bad reference. They are flagged as widespread, and count unless you reject "
        "them or exclude that time."
    ]


def coverage_notes(layer: Layer) -> list[str]:
    return [*unfinished_notes(layer), *_unsure_notes(layer), *assumed_notes(layer), *_threshold_notes(layer)]


def reference_notes(layers: Sequence[Layer], span: Span, after_discussion: bool) -> list[str]:
    """On any of the layers to judge by that is not a blind review."""
    notes = []
    for layer in layers:
        if layer.role is not Role.VISUAL:
            notes.append(f'"{layer.name}" comes from a detector, not from blind visual marking.')
        if layer.provenance.gold_standard:
            notes.append(f'"{layer.name}" is a gold standard made from reviewers, not a reviewer.')
        if layer.as_validation.scripted:
            notes.append(scripted_note(layer.name))
        if layer.simulated:
            notes.append(simulated_note(layer.name))
        if standing_of(layer) == UNKNOWN:
            notes.append(f'"{layer.name}" was imported, so it is not known whether it was marked blind.')
        notes += coverage_notes(layer)
        changed = layer.changed_since_reveal(span)
        if layer.provenance.not_independent or (changed and after_discussion):
            notes.append(f'"{layer.name}" is taken {AFTER_DISCUSSION}.')
        elif changed:
            notes.append(f'"{layer.name}" is taken as marked blind; its changes since a reveal are left out.')
    return notes


def unfinished_notes(layer: Layer) -> list[str]:
    if undecided := layer.provenance.undecided:
        return [
            f'"{layer.name}" is unfinished: {undecided:,} disagreement{"s are" if undecided > 1 else " is"} '
            "undecided and not counted, so its rates may be too low."
        ]
    if not (left := layer.as_validation.unjudged):
        return []
    if layer.as_validation.sampled:
        return [
            f'"{layer.name}" is a sample: {lacking_verdicts(left)}, so its marks are only some '
            "of the HFOs. "
            "Take its rates from HFO Desk, and do not count its marks."
        ]
    return [
        f'"{layer.name}" is unfinished: {lacking_verdicts(left)}. '
        "Each channel counts only up to its first of those."
    ]


def unsure_marks(layer: Layer) -> MarkTable:
    marks = layer.all_marks.take(layer.all_marks.extra(VERDICT) == Verdict.UNSURE)
    return marks.take(~is_excluded(marks, layer.all_excluded))


def _unsure_notes(layer: Layer) -> list[str]:
    if not (count := len(unsure_marks(layer)) or layer.provenance.unsure):
        return []
    return [
        f'"{layer.name}" has {counted(count, "unsure verdict")}. Such candidates are not counted as HFOs.'
    ]


def assumed_notes(layer: Layer) -> list[str]:
    provenance, cure = layer.provenance, "If that is wrong, import it again, and say what was reviewed."
    notes = []
    if provenance.assumed_span:
        notes.append(f'It is only assumed that "{layer.name}" covers {provenance.assumed_span}. {cure}')
    spikes = layer.seen_spike.extent
    if provenance.assumed_span and layer.seen_hfo and spikes and spikes != layer.seen_hfo.extent:
        notes.append(f'For spikes, it is assumed that "{layer.name}" covers {spikes}.')
    if provenance.assumed_channels:
        unmarked = listed(provenance.assumed_channels)
        notes.append(
            f'It is only assumed that "{layer.name}" covers {unmarked}, where it has no marks. {cure}'
        )
    return notes


def _threshold_notes(layer: Layer) -> list[str]:
    if not (channels := layer.provenance.excluded_after_run):
        return []
    return [
        f'The detector of "{layer.name}" was run before time on {listed(channels)} was excluded, so its '
        "thresholds still rest on that time. Run it again."
    ]
