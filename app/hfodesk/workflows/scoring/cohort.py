"""Detectors compared over a cohort, as a value."""

from dataclasses import dataclass

from hfodesk.analysis.scores.anova import Anova, anova
from hfodesk.analysis.scores.scoring import Spread
from hfodesk.workflows.scoring.comparison import Comparison


@dataclass(frozen=True)
class CohortComparison:
    # Its channels are named "patient: channel".
    overall: Comparison
    # Each patient's channels, by those names.
    patients: dict[str, list[str]]
    # By recording, the reason.
    left_out: dict[str, str]
    # Of the recordings that were compared.
    fingerprints: tuple[str, ...]

    def ranking_distances(self, detector: str, tuned: bool) -> dict[str, float | None]:
        scores = self.overall.entries[detector].scores(tuned)
        return {
            patient: scores.only(channels).ranking_distance for patient, channels in self.patients.items()
        }

    def ranking_spread(self, detector: str, tuned: bool) -> dict[str, float | None]:
        """Over the patients whose ranking distance is defined."""
        values = self._defined_distances(detector, tuned)
        spread = Spread.of(values)
        return {"mean": spread.mean, "sd": spread.sd, "median": spread.median, "patients": len(values)}

    def ranking_anova(self, tuned: bool) -> Anova | None:
        return anova({name: self._defined_distances(name, tuned) for name in self.overall.entries})

    def _defined_distances(self, detector: str, tuned: bool) -> list[float]:
        return [value for value in self.ranking_distances(detector, tuned).values() if value is not None]
