"""What a mark is and where it came from. Stored codes follow this order: only append."""

from enum import StrEnum


class Kind(StrEnum):
    RIPPLE = "ripple"
    FAST_RIPPLE = "fast_ripple"
    HFO = "hfo"
    SPIKE = "spike"
    BASELINE = "baseline"
    ARTIFACT = "artifact"

    @property
    def code(self) -> int:
        return KINDS.index(self)

    @property
    def label(self) -> str:
        return "HFO" if self is Kind.HFO else self.replace("_", " ").capitalize()


class Origin(StrEnum):
    DRAWN = "drawn"
    IMPORTED = "imported"
    DETECTED = "detected"
    SIMULATED = "simulated"

    @property
    def code(self) -> int:
        return ORIGINS.index(self)


KINDS = tuple(Kind)
ORIGINS = tuple(Origin)
HFO_KINDS = (Kind.RIPPLE, Kind.FAST_RIPPLE, Kind.HFO)
