from dataclasses import replace

from hfodesk.marks import REJECTED, Coverage, Kind, MarkTable, Spans
from tests.layers import layer, ms, rows_of, table


def test_a_fast_ripple_on_a_ripple_is_one_hfo():
    marked = layer("A", ("ripple", 10, 60), ("fast_ripple", 40, 70), ("spike", 100, 150))
    assert list(marked.events("X", Kind.HFO)) == [ms(10, 70)]


def test_a_long_mark_is_found_from_within():
    marks = table(("artifact", 0, 900), ("ripple", 10, 20), ("ripple", 500, 520), ("ripple", 600, 620))
    assert marks.rows_in(ms(400, 600)).tolist() == [0, 2]


def test_rejected_candidates_stay_but_do_not_count():
    marks = table(("ripple", 10, 20), ("hfo", 30, 40)).with_extras({REJECTED: [0, 2]})
    held = replace(layer("run"), all_marks=marks)
    assert (len(held.all_marks), len(held.marks)) == (2, 1)
    assert list(held.events("X", Kind.HFO)) == [ms(10, 20)]
    assert Kind.RIPPLE in held.judged_kinds


def test_unclassified_marks_leave_the_bands_unjudged():
    assert layer("A", ("hfo", 10, 20)).judged_kinds == (Kind.SPIKE, Kind.HFO)


def test_a_reveal_keeps_each_span_as_it_then_stood():
    first = layer("A", ("ripple", 10, 60), seen=(0, 300)).with_reveal(ms(0, 500), "kappa")
    later = table(("ripple", 100, 150), ("ripple", 600, 650)).with_columns(id=[2, 3])
    edited = replace(first, all_marks=later, seen_hfo=Coverage({"X": Spans.of([ms(0, 1000)])}))
    emptied = replace(edited.with_reveal(ms(0, 1000), "run"), all_marks=MarkTable())
    for held in (edited, emptied):
        assert rows_of(held.blind().marks) == rows_of(table(("ripple", 10, 60), ("ripple", 600, 650)))
        assert list(held.blind().seen_hfo["X"]) == [ms(0, 300), ms(500, 1000)]
    assert edited.changed_since_reveal(ms(0, 500))
    assert not edited.changed_since_reveal(ms(500, 1000))


def test_a_mark_stretched_into_revealed_time_keeps_its_blind_part():
    revealed = layer("A", ("ripple", 510, 560)).with_reveal(ms(0, 500), "kappa")
    stretched = replace(revealed, all_marks=revealed.marks.with_columns(start=[490_000]))
    assert [mark.span for mark in stretched.blind().marks] == [ms(500, 560)]
