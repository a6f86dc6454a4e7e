from dataclasses import replace

from hfodesk.marks import Span
from hfodesk.marks.settings import AuditSample, ValidationSettings, VisualSettings


def test_a_view_changes_its_own_keys_and_keeps_those_it_does_not_know():
    held = {"view": {"start": 5}, "first_minute_finished": [0, 9], "from_a_later_release": 1}
    view = VisualSettings.of(held)
    assert view.first_minute_finished == Span(0, 9)
    assert replace(view, view=None).over(held) == {"first_minute_finished": [0, 9], "from_a_later_release": 1}


def test_a_zero_is_a_value_and_parts_are_stored_as_plain_json():
    held = {"run": "rms", "audit": {"seed": 0, "sample": [3, 1]}, "unjudged": 0}
    view = ValidationSettings.of(held)
    assert (view.audit, view.unjudged) == (AuditSample(0, (3, 1)), 0)
    assert view.to_json() == held
