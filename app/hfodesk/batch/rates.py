"""One layer's rates over a cohort, from the layers that exist. No detector runs here."""

import threading
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

from hfodesk.batch.cohort import Cohort, Member
from hfodesk.batch.visits import reason, visits
from hfodesk.errors import Cancelled, HfoDeskError
from hfodesk.marks import Kind, Layer, Role, Span
from hfodesk.plurals import counted
from hfodesk.recording.montage import contact_labels
from hfodesk.reporting.saving import Source
from hfodesk.workflows.progress import Progress, portion
from hfodesk.workflows.results.measures import Measures, measures_of
from hfodesk.workflows.results.rates import Rates, rates
from hfodesk.workflows.study.study import Study

# The window reads through a reveal, and a terminal reads directly.
ReadLayer = Callable[[Study, str], Layer]

_UNSET = "not set"


class Trouble(StrEnum):
    MISSING = "missing"
    FAILED = "failed"
    WARNING = "warning"


class Note(NamedTuple):
    # Empty for a folder that could not be searched.
    recording: str
    trouble: Trouble
    text: str


@dataclass(frozen=True)
class Rated:
    member: Member
    rates: Rates
    source: Source
    # Whose work the layer is, in words.
    origin: str
    # Only where they were asked for, since they read the signal.
    measures: Measures | None = None


@dataclass(frozen=True)
class CohortRates:
    layer: str
    recordings: int
    rated: Sequence[Rated]
    notes: Sequence[Note]
    has_measures: bool = False

    def count(self, trouble: Trouble) -> int:
        return sum(note.trouble is trouble for note in self.notes)

    @property
    def summary(self) -> str:
        counts = {
            "Estimated from a sample": sum(each.rates.is_estimate for each in self.rated),
            "Missing": self.count(Trouble.MISSING),
            "Failed": self.count(Trouble.FAILED),
            "Warnings": self.count(Trouble.WARNING),
        }
        lead = f'"{self.layer}" has rates in {len(self.rated)} of {counted(self.recordings, "recording")}.'
        return " ".join([lead, *(f"{what}: {count}." for what, count in counts.items() if count)])


def cohort_rates(
    cohort: Cohort,
    layer: str,
    read: ReadLayer,
    *,
    montage: str | None = None,
    span: Span | None = None,
    channels: Sequence[str] | None = None,
    with_measures: bool = False,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> CohortRates:
    """A recording without rates is noted and the rest go on; only a cohort with none at all is refused."""
    rated: list[Rated] = []
    methods: list[dict[str, str]] = []
    notes = [Note("", Trouble.FAILED, problem) for problem in cohort.problems]
    for done, member in enumerate(visits(cohort, progress, cancel)):
        try:
            with member.open(montage) as study:
                if study.find(layer) is None:
                    # A damaged file of that name is a failure, not an absence.
                    study.store.refuse_if_taken(layer)
                    notes.append(Note(member.name, Trouble.MISSING, _absence(study, layer)))
                    warnings = study.problems
                else:
                    held = read(study, layer)
                    found = rates(study, held, span, channels)
                    source = Source.of(study, [found.name], [*held.as_run.notes, *found.notes])
                    source = replace(source, caveats=[*source.caveats, *study.problems])
                    warnings, more = list(dict.fromkeys(source.caveats)), None
                    if with_measures and found.main is Kind.HFO:
                        part = portion(progress, done, len(cohort.members))
                        more = measures_of(study, held, found, progress=part, cancel=cancel)
                        warnings += more.type_notes
                    elif with_measures:
                        warnings.append("It covers only spikes, so it has no measures of HFOs.")
                    methods.append(_method(study, held))
                    rated.append(Rated(member, found, source, _origin(held), more))
                notes += [Note(member.name, Trouble.WARNING, text) for text in warnings]
        except Cancelled:
            raise
        except Exception as error:  # One file must not cost the others their rows.
            notes.append(Note(member.name, Trouble.FAILED, reason(error)))
    if not rated:
        reasons = [f"{note.recording}: {note.text}" for note in notes if note.recording]
        raise HfoDeskError(f'No recording has rates of "{layer}", so there is no table.', *reasons[:5])
    for at, text in _differences(layer, methods).items():
        each = rated[at]
        rated[at] = replace(
            each,
            rates=replace(each.rates, notes=(*each.rates.notes, text)),
            source=replace(each.source, caveats=[text, *each.source.caveats]),
        )
        notes.append(Note(each.member.name, Trouble.WARNING, text))
    return CohortRates(layer, len(cohort.members), rated, notes, with_measures)


def _method(study: Study, layer: Layer) -> dict[str, str]:
    """How the run behind a layer was made; nothing for marks made by eye."""
    info = study.find(layer.as_validation.run) if layer.role is Role.VALIDATION else None
    run = (info or layer).as_run
    if not run.detector:
        return {}
    return {
        "detector": run.detector,
        "montage": _montage(study, layer),
        "version": str(run.version or 1),
        "rejection of false detections": "on" if run.refined_from else "off",
        **{name: f"{value:.12g}" for name, value in run.parameters.items()},
    }


def _montage(study: Study, layer: Layer) -> str:
    """That of most of its channels. A pair is bipolar whether the recorder or the study formed it."""
    recording = study.recording
    pairs = {name for name, label in contact_labels(recording).items() if label.bipolar}
    channels = map(recording.channel, filter(recording.has_channel, layer.seen_hfo.channels))
    kinds = Counter(1 if each.contact in pairs else min(len(each.references), 2) for each in channels)
    return ("referential", "bipolar", "average")[max(kinds, key=kinds.__getitem__, default=0)]


def _differences(layer: str, methods: Sequence[dict[str, str]]) -> dict[int, str]:
    """By place, a warning for each recording, where runs of one name were not made alike."""
    made = {at: method for at, method in enumerate(methods) if method}
    names = dict.fromkeys(name for method in made.values() for name in method)
    differing = [name for name in names if len({method.get(name) for method in made.values()}) > 1]
    differing = ["detector"] if "detector" in differing else differing
    return {
        at: f'"{layer}" was not made with the same settings in every recording, so its rates are not '
        f"comparable. Here it has {', '.join(f'{name} {method.get(name, _UNSET)}' for name in differing)}."
        for at, method in made.items()
        if differing
    }


def _absence(study: Study, layer: str) -> str:
    names = ", ".join(f'"{info.name}"' for info in study.layers())
    return f'It has no layer "{layer}". ' + (f"Its layers are {names}." if names else "It has no layers yet.")


def _origin(layer: Layer) -> str:
    if layer.provenance.imported_from:
        return f"imported from {layer.provenance.imported_from}"
    if layer.provenance.gold_standard:
        return "gold standard"
    if layer.role is Role.VALIDATION:
        return f"verdicts of {layer.author} on {layer.as_validation.run}"
    if layer.role is Role.DETECTOR:
        return "detections that nobody has validated"
    return f"marks of {layer.author or layer.name}"
