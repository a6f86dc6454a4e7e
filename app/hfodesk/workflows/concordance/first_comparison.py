"""Which time gives two reviewers a blind result, once they have been compared.

If the time could be chosen afresh after seeing a kappa, any kappa could be had.
"""

from collections.abc import Sequence

from hfodesk.marks import Layer, Span, Spans
from hfodesk.marks.layer import SENT_MINUTE
from hfodesk.marks.spans import covered_by
from hfodesk.workflows.study.study import MINUTE, Study


def compared_spans(layers: Sequence[Layer]) -> list[Span]:
    """The spans over which these layers have all been compared, the earliest comparison first.

    A first minute that all of them were sent with counts too, since another computer may have compared it.
    """
    if not layers:
        return []
    shared = covered_by([Spans(), *(layer.compared for layer in layers)], len(layers))
    records = sorted((each.time, each.span) for each in layers[0].reveals if each.standing is not None)
    sent = [{each.span for each in layer.reveals if each.what == SENT_MINUTE} for layer in layers]
    compared = [part for _, span in records for part in shared.clip(span)]
    return list(dict.fromkeys(compared or sorted(set.intersection(*sent))))


def span_to_compare(study: Study, layers: Sequence[Layer], asked: Span | None) -> Span:
    """The span that was asked for. But a first minute that has moved in compared time is the one it was."""
    span = study.checked_span(asked or study.first_minute)
    if span != study.first_minute:
        return span
    compared = compared_spans(layers)
    minutes = [first_minute_of(each) for each in compared if Spans.of([each]).overlaps(*span)]
    return span if span in minutes or not minutes else minutes[0]


def is_chosen_afterwards(layers: Sequence[Layer], span: Span) -> bool:
    """Whether a span takes in only some of the time of a comparison, other than its first minute."""
    compared = compared_spans(layers)
    cut = (each for each in compared if Spans.of([span]).clip(each) not in (Spans(), Spans.of([each])))
    return any(cut) and span not in map(first_minute_of, compared)


def first_minute_of(span: Span) -> Span:
    return Span(span.start, min(span.start + MINUTE, span.stop))
