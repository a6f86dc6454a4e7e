from dataclasses import replace

from hfodesk import gold_standards
from hfodesk.marks import Coverage, Spans
from tests.layers import covering, ms, table

CHANNEL = "A1-A2"


def test_posand_and_posany_are_cut_to_the_time_that_all_covered(study):
    simulated = table(*(("ripple", start, start + 100, CHANNEL) for start in (100, 300, 550, 800)))
    a = covering(study, "A", simulated, ms(0, 1000))
    a = replace(a, excluded=Coverage({CHANNEL: Spans.of([ms(250, 450)])}))
    gold = gold_standards(study, [a, covering(study, "B", simulated, ms(0, 600))]).channels[CHANNEL]
    assert list(gold.posand) == list(gold.posany) == [ms(100, 200), ms(550, 600)]
