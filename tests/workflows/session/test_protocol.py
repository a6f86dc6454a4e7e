from contextlib import closing
from dataclasses import replace

import pytest

from hfodesk.marks import MarkTable
from hfodesk.workflows.session.protocol import Step
from hfodesk.workflows.session.session import Session
from tests.layers import ms


@pytest.fixture
def session(reviewed):
    with closing(Session(reviewed, "A")) as opened:
        yield opened


def perform(task):
    task.conclude(result := task.work())
    return result


def compare(session, span, other):
    return perform(
        session.protocol.comparing(session.blinding.request(span, "kappa", ["A", other]).confirm())
    )


def test_only_a_comparison_of_the_first_minute_advances_the_protocol(session, reviewed):
    reviewed.store.add(replace(reviewed.layer("B"), name="none", all_marks=MarkTable()))
    compare(session, ms(0, 30_000), "none")
    assert session.protocol.step is Step.FIRST_MINUTE
    compare(session, reviewed.first_minute, "none")
    assert session.protocol.step is Step.DISCUSSION


def test_full_agreement_needs_no_discussion(session, reviewed):
    reviewed.store.add(replace(reviewed.layer("A"), name="twin"))
    compare(session, reviewed.first_minute, "twin")
    assert session.protocol.step is Step.STABILITY


def test_rates_seen_early_tick_no_step(session, reviewed):
    own = session.blinding.request_layer(reviewed.interval, "", "A").confirm()
    perform(session.protocol.counting_rates(own))
    assert reviewed.settings.steps_done == ()
