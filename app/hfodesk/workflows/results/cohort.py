"""One layer's rates over a cohort, as a value: each recording's result, and each patient's."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from hfodesk.analysis.subtypes import EventType
from hfodesk.caveats import Caveat, badge, merged, of_recording, withheld
from hfodesk.workflows.results.measure_summary import Measures, summarised
from hfodesk.workflows.results.patient import pooled
from hfodesk.workflows.results.rates import Rates


@dataclass(frozen=True)
class Rated:
    """One recording's rates."""

    # Its path within the cohort's folder.
    recording: str
    patient: str
    rates: Rates


@dataclass(frozen=True)
class CohortRates:
    layer: str
    recordings: int
    rated: Sequence[Rated]
    # Why recordings have no rates, each with its name; that is empty for a folder that could not be searched.
    missing: Sequence[tuple[str, str]] = ()
    failed: Sequence[tuple[str, str]] = ()
    has_measures: bool = False

    @cached_property
    def patients(self) -> dict[str, Measures]:
        """Each patient's measures, over all their recordings. Empty unless measures were asked for."""
        held: dict[str, dict[str, Rates]] = defaultdict(dict)
        for each in self.rated:
            if self.has_measures and each.rates.main is not EventType.SPIKE:
                held[each.patient][each.recording] = each.rates
        return {patient: summarised(pooled(recordings)) for patient, recordings in held.items()}

    @cached_property
    def caveats(self) -> list[Caveat]:
        """Each said once, with the recordings that it concerns."""
        found = [of_recording(each.recording, each.rates.caveats) for each in self.rated]
        for code, troubles in (("missing", self.missing), ("failed", self.failed)):
            found += [of_recording(name, [withheld(code, text)]) for name, text in troubles]
        return merged(*found)


def with_differences(rated: Sequence[Rated]) -> list[Rated]:
    """Each recording with a badge that says how its run was made, if the runs were not all made alike."""
    methods = {each.recording: method for each in rated if (method := _method(each.rates))}
    names = dict.fromkeys(name for method in methods.values() for name in method)
    differing = [name for name in names if len({method.get(name) for method in methods.values()}) > 1]
    differing = ["detector"] if "detector" in differing else differing

    def told(each: Rated) -> Rated:
        if not differing or each.recording not in methods:
            return each
        here = ", ".join(f"{name} {methods[each.recording].get(name, 'not set')}" for name in differing)
        text = (
            f'"{each.rates.name}" was not made with the same settings in every recording, so its rates are '
            f"not comparable. Here it has {here}."
        )
        caveats = merged([badge("unlike_settings", text)], each.rates.caveats)
        return replace(each, rates=replace(each.rates, caveats=caveats))

    return list(map(told, rated))


def _method(rates: Rates) -> Mapping[str, str]:
    """How the run behind some rates was made; nothing for marks made by eye."""
    run = rates.work.run and rates.work.run.settings
    if not run or not run.detector:
        return {}
    return {
        "detector": run.detector,
        "montage": Counter(rates.seats[name].montage for name in rates.channels).most_common(1)[0][0],
        "version": str(run.version or 1),
        "rejection of false detections": "on" if run.refined_from else "off",
        **{name: f"{value:.12g}" for name, value in run.parameters.items()},
    }
