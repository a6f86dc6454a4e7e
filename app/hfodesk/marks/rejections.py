"""Why a method rejected a candidate: the values of a run's `rejected` column. They are stored."""

from enum import IntEnum


class Rejection(IntEnum):
    # The four tests of Zhou et al. (2022).
    PEAK_CONSTRAINT = 1
    POWER_THRESHOLD = 2
    CONTOUR_MORPHOLOGY = 3
    CENTRING = 4
    # The marking criteria, as `island` applies them.
    FAINT = 5
    FEW_CYCLES = 6


ZHOU_TESTS = tuple(each for each in Rejection if each <= Rejection.CENTRING)
_CRITERIA = {
    Rejection.FAINT: "does not stand out from the background",
    Rejection.FEW_CYCLES: "is too brief, or too like a transient",
}


def name_of(test: Rejection) -> str:
    return test.name.lower().replace("_", " ")


def rejection_text(code: float) -> str:
    """An imported column may hold any number."""
    if code in ZHOU_TESTS:
        return f"rejected by the {name_of(Rejection(int(code)))}"
    return f"rejected because it {_CRITERIA[Rejection(int(code))]}" if code in _CRITERIA else "rejected"
