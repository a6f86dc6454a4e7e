"""Makes the manual's pictures from the demo, by driving the real window: python -m tests.screenshots"""

import os
import tempfile
from pathlib import Path

from PyQt6.QtTest import QTest

from hfodesk import open_study
from hfodesk.workflows.simulation.demo import DEMO_REVIEWER, make_demo
from tests.gui.user import LEFT, User

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def take_all(user, study):
    workspace = user.begin(study, DEMO_REVIEWER).workspace
    ripple = next(mark for mark in user.marks if mark.kind == "ripple" and user.session.is_on_page(mark))
    user.session.marking.delete(ripple)
    user.drag(user.session.viewport.channels.index(ripple.channel), *ripple.span.seconds, release=False)
    user.pause(0.2)
    user.screenshot(IMAGES / "marking.png")
    user.press("Esc", "Ctrl+Z")
    QTest.mouseRelease(workspace.traces, LEFT)
    workspace.traces.spot = None
    workspace.context.say("")

    user.click(workspace.mark.coverage.finish)
    user.press("F5")
    user.click(workspace.concordance.compare)
    user.click_text("Reveal")
    user.click(workspace.concordance.draw_marks)
    user.screenshot(IMAGES / "agreement.png")
    user.click(workspace.concordance.draw_marks)

    user.press("Ctrl+5")
    user.click(workspace.results.rates.run)
    user.pause(3)
    user.screenshot(IMAGES / "rates.png")

    user.press("Ctrl+3")
    user.tick(workspace.detect.finished.runs, "island")
    user.click_text("Reveal")
    user.press("Shift+N")
    user.pause(1)
    user.screenshot(IMAGES / "detecting.png")

    user.press("Ctrl+4")
    user.click(workspace.validate.setup.start)
    user.press(*"Y" * 12)
    user.pause(0.3)
    user.screenshot(IMAGES / "validation.png")
    user.window.commands["look_dark"].trigger()
    user.press("V", "Right", "Down", "X")
    user.screenshot(IMAGES / "gallery.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, open_study(make_demo(Path(folder))) as demo:
        os.environ["HFODESK_HOME"] = folder
        simulated_user = User((1440, 810))
        take_all(simulated_user, demo)
        simulated_user.leave()
