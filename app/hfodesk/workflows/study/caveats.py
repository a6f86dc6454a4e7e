"""What a reader must know of a recording and of a layer, wherever a number from them is shown."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from hfodesk.analysis.widespread import WIDESPREAD, count_moments
from hfodesk.caveats import Caveat, badge, merged, note
from hfodesk.marks import Layer, MarkTable, Role, Span
from hfodesk.marks.candidates import is_excluded
from hfodesk.marks.table import UNSURE
from hfodesk.marks.verdicts import VERDICT, Verdict
from hfodesk.plurals import counted
from hfodesk.recording import Recording
from hfodesk.recording.source import listed
from hfodesk.workflows.study.independence import AFTER_DISCUSSION, UNKNOWN, is_dependent, standing_of


def signal_caveats(recording: Recording, channels: Iterable[str]) -> list[Caveat]:
    """The recording's caveats. One on some contacts concerns those of these channels that use them."""
    found, names = [], list(filter(recording.has_channel, dict.fromkeys(channels)))
    for caveat in recording.caveats:
        contacts = set(caveat.channels)
        users = tuple(name for name in names if contacts & set(recording.channel(name).own_contacts))
        if users or not contacts:
            found.append(replace(caveat, channels=users))
    if recording.simulated:
        found.append(badge("simulated", "The recording is simulated."))
    return found


def layer_caveats(layer: Layer) -> list[Caveat]:
    """For anything that takes a layer's marks as they stand now."""
    found = origin_caveats(layer)
    if is_dependent(layer) and not (layer.seen_others or layer.compared or layer.provenance.not_independent):
        found.append(
            note("changed_since_sent", f'"{layer.name}" has changed since it was sent, or judged by.')
        )
    elif is_dependent(layer):
        text = f'"{layer.name}" includes marks that were made or changed after seeing other layers.'
        found.append(badge("after_discussion", text))
    if doubted := int((layer.marks.extra(UNSURE) > 0).sum()):
        found.append(
            note("unsure_marks", f'"{layer.name}" counts {counted(doubted, "mark")} flagged as unsure.')
        )
    return merged(found, _widespread(layer))


def reference_caveats(layers: Sequence[Layer], span: Span, after_discussion: bool) -> list[Caveat]:
    """For layers that are compared or judged by, where they are not a blind review."""
    found = []
    for layer in layers:
        name, changed = f'"{layer.name}"', layer.changed_since_reveal(span)
        if layer.role is not Role.VISUAL:
            found.append(note("not_visual", f"{name} comes from a detector, not from blind visual marking."))
        if layer.provenance.gold_standard:
            found.append(
                note("not_visual", f"{name} is a gold standard made from reviewers, not a reviewer.")
            )
        if standing_of(layer) == UNKNOWN:
            text = f"{name} was imported, so it is not known whether it was marked blind."
            found.append(note("blindness_unknown", text))
        if layer.provenance.not_independent or (changed and after_discussion):
            found.append(badge("after_discussion", f"{name} is taken {AFTER_DISCUSSION}."))
        elif changed:
            text = f"{name} is taken as marked blind; its changes since a reveal are left out."
            found.append(note("as_marked_blind", text))
        found += origin_caveats(layer)
    return found


def origin_caveats(layer: Layer) -> list[Caveat]:
    """How a layer came about, and how far the work on it has come."""
    name, provenance = f'"{layer.name}"', layer.provenance
    found = [*layer.stored_caveats, *unfinished_caveats(layer), *assumed_caveats(layer)]
    if layer.simulated:
        found.append(badge("simulated", f"{name} is simulated."))
    if layer.as_validation.scripted:
        found.append(badge("scripted", f"A script gave verdicts in {name}."))
    if unsure := len(unsure_marks(layer)) or provenance.unsure:
        text = f"{name} has {counted(unsure, 'unsure verdict')}. Such candidates are not counted as HFOs."
        found.append(note("unsure_verdicts", text))
    if channels := provenance.excluded_after_run:
        text = (
            f"The detector of {name} was run before time on {listed(channels)} was excluded, so its "
            "thresholds still rest on that time. Run it again."
        )
        found.append(note("excluded_after_run", text, channels))
    return found


def unvalidated_caveats(layer: Layer) -> list[Caveat]:
    """For rates that rest on a detector's word alone."""
    if layer.role is Role.DETECTOR and layer.as_validation.unjudged is None:
        return [badge("not_validated", f'"{layer.name}" holds detections that nobody has validated.')]
    return []


def unfinished_caveats(layer: Layer) -> list[Caveat]:
    left, undecided = layer.as_validation.unjudged, layer.provenance.undecided
    if undecided:
        text = (
            f"unfinished: {counted(undecided, 'disagreement')} {'is' if undecided == 1 else 'are'} undecided "
            "and not counted, so its rates may be too low."
        )
    elif left and layer.as_validation.sampled:
        text = (
            f"a sample: {lacking_verdicts(left)}, so its marks are only some of the HFOs. "
            "Take its rates from HFO Desk, and do not count its marks."
        )
    elif left:
        text = f"unfinished: {lacking_verdicts(left)}. Each channel counts only up to its first of those."
    else:
        return []
    return [badge("unfinished", f'"{layer.name}" is {text}')]


def assumed_caveats(layer: Layer) -> list[Caveat]:
    """For imported marks whose file did not say what was reviewed."""
    span, channels = layer.provenance.assumed_span, layer.provenance.assumed_channels
    lead = f'It is only assumed that "{layer.name}" covers'
    cure, found = "If that is wrong, import it again, and say what was reviewed.", []
    if span:
        found.append(badge("assumed", f"{lead} {span}. {cure}"))
    spikes = layer.seen_spike.extent
    if span and layer.seen_hfo and spikes and spikes != layer.seen_hfo.extent:
        found.append(badge("assumed", f'For spikes, it is assumed that "{layer.name}" covers {spikes}.'))
    if channels:
        found.append(badge("assumed", f"{lead} {listed(channels)}, where it has no marks. {cure}", channels))
    return found


def lacking_verdicts(count: int) -> str:
    return f"{counted(count, 'candidate')} {'lacks' if count == 1 else 'lack'} a verdict"


def unsure_marks(layer: Layer) -> MarkTable:
    marks = layer.all_marks.take(layer.all_marks.extra(VERDICT) == Verdict.UNSURE)
    return marks.take(~is_excluded(marks, layer.all_excluded))


def _widespread(layer: Layer) -> list[Caveat]:
    flagged = layer.marks.take(layer.marks.extra(WIDESPREAD) > 0)
    if not len(flagged := flagged.take(~is_excluded(flagged, layer.all_excluded))):
        return []
    text = (
        f'"{layer.name}" counts {counted(len(flagged), "detection")} at '
        f"{counted(count_moments(flagged), 'moment')} when up to {flagged.extra(WIDESPREAD).max():.0f} "
        "electrodes had one at once, which suggests an artifact (muscle, movement, electrical) or a bad "
        "reference. They are flagged as widespread, and count unless you reject them or exclude that time."
    )
    return [note("widespread", text, flagged.marked_channels)]
