"""Only a page that was turned to, turned from or marked on counts as reviewed."""

import numpy as np

from hfodesk import open_study
from hfodesk.marks import Spans
from hfodesk.simulate import write_edf
from tests.layers import ms


def stand(user):
    user.wait_until(lambda: user.workspace.traces.has_stood)


def seen(user):
    return dict(user.session.marking.layer.seen_hfo.items())


def test_opening_jumping_and_changing_channels_earn_nothing(user, study):
    stand(user.begin(study))
    for step in (lambda: user.go_to(30), lambda: user.press("PgDown"), lambda: user.press("PgUp")):
        step()
        stand(user)
    assert seen(user) == {}


def test_a_mark_earns_its_page_and_no_other_group(user, study):
    user.begin(study).go_to(30)
    stand(user)
    page, group = user.session.viewport.view.span, user.session.viewport.channels
    user.drag(0, 30.1, 30.16)
    user.press("PgDown")
    stand(user)
    assert user.session.viewport.channels != group
    assert seen(user) == dict.fromkeys(group, Spans.of([page]))


def test_turning_earns_both_pages(user, study):
    stand(user.begin(study))
    user.press("Right")
    stand(user)
    assert seen(user)["A1-A2"] == Spans.of([ms(0, 1200)])


def test_a_page_that_stood_in_browse_stands_anew_for_marking(user, study):
    user.begin(study).press("Ctrl+Shift+B")
    user.press("Ctrl+Shift+H")
    stand(user)
    user.press("Right")
    assert seen(user)["A1-A2"].contains(*ms(0, 600))


def test_paging_pauses_once_at_the_end_of_the_first_minute(user, study):
    study.configure(channels=study.channels[:3])
    user.begin(study).go_to(59.8)
    page = user.session.viewport.view.span
    assert page.stop >= study.first_minute.stop
    user.press("Right")
    assert user.session.viewport.view.span == page
    assert user.window.statusBar().currentMessage() == "That is the end of the first minute."
    user.press("Right")
    assert user.session.viewport.view.start == page.stop


def test_a_contact_at_its_rail_is_not_reviewed(user, tmp_path):
    samples = np.random.default_rng(0).normal(0, 20, (4, 6000))
    samples[0, :4000] = 3000
    write_edf(tmp_path / "rail.edf", ["A1", "A2", "A3", "A4"], 2000, samples)
    with open_study(tmp_path / "rail.edf") as study:
        stand(user.begin(study))
        user.press("Right")
    assert list(seen(user)) == ["A2-A3", "A3-A4"]
    assert user.session.marking.share_reviewed(["A1-A2", "A2-A3"], ms(0, 600)) == 1
