"""What is marked after a reveal enters no statistic unless it is asked for. All marks are simulated."""

from dataclasses import replace

import pytest

from hfodesk import gold_standards
from tests.layers import covering, ms, table

CHANNEL = "A1-A2"
SPAN = ms(0, 1000)


def ripples(*spans):
    return table(*(("ripple", *span, CHANNEL) for span in spans))


@pytest.fixture
def discussed(study):
    """A and B marked 0-500 ms. C marked 0-200 ms, saw their marks, and then copied them."""
    a, b = (covering(study, name, ripples((0, 500)), SPAN) for name in "AB")
    c = covering(study, "C", ripples((0, 200)), SPAN).with_reveal(SPAN, "A")
    return [a, b, replace(c, all_marks=a.marks)]


def test_gold_standards_leave_out_changes_after_a_reveal(study, discussed):
    assert list(gold_standards(study, discussed).channels[CHANNEL].posand) == [ms(0, 200)]


def test_gold_standards_take_those_changes_when_asked(study, discussed):
    gold = gold_standards(study, discussed, after_discussion=True)
    assert list(gold.channels[CHANNEL].posand) == [ms(0, 500)]


def test_fleiss_kappa_leaves_out_changes_after_a_reveal(study, discussed, cli):
    for layer in discussed:
        study.store.add(layer)
    result = cli("agreement", study.recording.path, "A", "B", "C", "--span", "0:1", "--json")
    # Three votes on 20% of the time, two on 30%, none on 50%: agreement is 0.2 + 0.3 / 3 + 0.5 = 0.8.
    # Of all votes 40% are yes, so chance is 0.4² + 0.6² = 0.52.
    assert result["channels"][CHANNEL]["ripple"] == pytest.approx((0.8 - 0.52) / (1 - 0.52))
