import threading

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Span
from hfodesk.workflows.viewing.read_ahead import ReadAhead, Wanted
from hfodesk.workflows.viewing.viewport import PAGE, Pane


def test_a_page_that_failed_ahead_is_read_again(study, monkeypatch):
    read, failed = study.recording.read_traces, threading.Event()

    def once_away(*arguments):
        if not failed.is_set():
            failed.set()
            raise HfoDeskError("The disk is away.")
        return read(*arguments)

    monkeypatch.setattr(study.recording, "read_traces", once_away)
    reader, wanted = ReadAhead(study), Wanted(study.channels, Span(0, PAGE), (Pane.RIPPLE,), None)
    reader.expect([wanted])
    assert failed.wait(60)
    assert reader.page(wanted).span == wanted.span
    reader.close()
