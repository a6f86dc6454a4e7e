from PyQt6.QtTest import QTest

from hfodesk.gui.plots.rate_map import RateMapView
from tests.gui.user import LEFT


def test_positions_a_click_enlarge_and_save(launch, reviewed, tmp_path):
    user = launch(size=(1366, 768)).begin(reviewed, "A")
    page = user.workspace.results.rates
    user.press("Ctrl+5")
    user.workspace.results.show_page(page)
    user.settle()
    (tmp_path / "chosen.tsv").write_text("name\tx\ty\tz\nA3\t-20\t0\t-20\nA4\t-30\t4\t-20\n")
    user.click(page.positions)
    user.pick_file(tmp_path / "chosen.tsv")
    user.click(page.run)
    if user.dialog:
        user.click_text("Reveal")
    views = page.view.findChildren(RateMapView)
    user.wait_until(lambda: all(view.spots for view in views), 10)
    assert [view.item.layout for view in views] == ["channels", "schematic", "brain"]
    viewport = user.session.viewport
    for view in views:
        spot = view.spots[-1]
        QTest.mouseClick(view, LEFT, pos=view.point(spot).toPoint())
        start, stop = viewport.view.span.start, viewport.view.span.stop
        assert start <= spot.channel.place.span.start <= stop
    user.click_text("Save…", page.view)
    user.click_text("Single Column (85 mm)")
    user.pick_file(tmp_path / "figure.pdf")
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    user.click_text("Enlarge", page.view)
    user.wait_until(lambda: sum(bool(view.spots) for view in page.findChildren(RateMapView)) == 4, 10)
