"""What a trained detector may be scored on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from hfodesk.analysis.gold import Gold, channel_gold
from hfodesk.caveats import Caveat, note, withheld
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Coverage
from hfodesk.marks.layer import TRAINING
from hfodesk.workflows.concordance.gold import GoldStandards
from hfodesk.workflows.detection.training import TRAINING_TIME

NO_FDR = (
    "This model records the marks that it was trained on, but not their time. Those marks are left out, "
    "so FDR would be too high: it is withheld, with F1 and the ranking distance. Train it again."
)


@dataclass(frozen=True)
class HeldOut:
    """The part of some gold standards that training did not see. All of them, for most detectors."""

    gold: GoldStandards
    time: Coverage
    # Of a model that does not know its training time, and only if some of them lie in the gold standards.
    examples: Coverage

    @classmethod
    def of(cls, gold: GoldStandards, tracks: Mapping[str, Coverage]) -> "HeldOut":
        time, examples = (tracks.get(name, Coverage()) for name in (TRAINING_TIME, TRAINING))
        if time and not gold.coverage - time:
            raise HfoDeskError(
                "Training took all of this reviewed time, so none is left to score on. "
                "Mark more, or score on other time."
            )
        return cls(
            gold, time & gold.coverage, examples if not time and examples & gold.coverage else Coverage()
        )

    @property
    def withheld(self) -> tuple[str, ...]:
        return ("fdr",) if self.examples else ()

    @property
    def caveats(self) -> list[Caveat]:
        if not self.time:
            return [withheld("no_fdr", NO_FDR)] if self.examples else []
        share = 1 - self.time.total / self.gold.coverage.total
        return [
            note(
                "held_out",
                f"It is scored on the {share:.0%} of the reviewed time that it was not trained on.",
            )
        ]

    def within(self, coverage: Coverage) -> GoldStandards:
        gold = self.gold
        channels: dict[str, Gold] = {}
        for name, part in gold.channels.items():
            if covered := (part.covered & coverage[name]) - self.time[name]:
                if covered != part.covered:
                    part = channel_gold(gold.reviewers, name, covered, gold.quorum)
                channels[name] = part.without(self.examples[name]) if self.examples[name] else part
        return replace(gold, channels=channels)
