"""Layers written briefly, with times in milliseconds."""

from hfodesk.marks import Coverage, Kind, Layer, MarkTable, Origin, Role, Span, Spans

CHANNELS = tuple(f"{stem}{n}-{stem}{n + 1}" for stem in "AB" for n in range(1, 7))


def ms(start, stop):
    return Span(round(start * 1000), round(stop * 1000))


def table(*rows):
    """Rows of (kind, start, stop) on channel X, or (kind, start, stop, channel)."""
    return MarkTable.build(
        [row[3] if len(row) > 3 else "X" for row in rows],
        [ms(*row[1:3]).start for row in rows],
        [ms(*row[1:3]).stop for row in rows],
        [Kind(row[0]) for row in rows],
        Origin.SIMULATED,
    )


def layer(name, *rows, seen=(0, 1000), channels=("X",), fingerprint="f"):
    covered = Coverage.uniform(channels, Spans.of([ms(*seen)]))
    return Layer(name, Role.VISUAL, fingerprint, table(*rows), covered, covered)


def covering(study, name, marks, span=None, role=Role.VISUAL):
    seen = Coverage.uniform(study.channels, Spans.of([span or study.whole]))
    return Layer(name, role, study.recording.fingerprint, marks, seen, seen)


def rows_of(marks):
    return sorted((mark.channel, mark.start, mark.stop, mark.kind) for mark in marks)
