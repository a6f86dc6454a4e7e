"""A reviewer's verdict on a candidate. Its code is stored in the extra column VERDICT: only append."""

import hashlib
from enum import IntEnum

from hfodesk.marks.kinds import Kind
from hfodesk.marks.table import MarkTable

VERDICT = "verdict"
# For a verdict of the random sample: how many of its channel's events lacked a verdict when it was given.
SAMPLED = "sampled"
# For a verdict that was given in a consensus itself.
SETTLED = "settled"
# In a consensus on marks: what was decided of a disagreement, above 0 once it is decided.
CHOICE = "choice"


class Verdict(IntEnum):
    PENDING = 0
    ACCEPT = 1
    REJECT = 2
    RIPPLE = 3
    FAST_RIPPLE = 4
    SPIKE = 5
    ARTIFACT = 6
    UNSURE = 7

    @property
    def key(self) -> str:
        return self.name.lower()

    @property
    def label(self) -> str:
        return self.key.replace("_", " ").capitalize()

    @property
    def is_hfo(self) -> bool:
        return self in (Verdict.ACCEPT, Verdict.RIPPLE, Verdict.FAST_RIPPLE)

    @property
    def kind(self) -> Kind | None:
        """The kind that this verdict names, if it names one."""
        return next((kind for kind in Kind if kind.value == self.key), None)


def digest(marks: MarkTable) -> str:
    """Tells a run from another that later took its name."""
    return hashlib.sha256(
        b"".join(part.tobytes() for part in (marks.ids, marks.starts, marks.stops))
    ).hexdigest()[:16]
