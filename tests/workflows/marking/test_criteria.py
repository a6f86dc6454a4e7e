import pytest

from hfodesk.workflows.marking.criteria import has_too_few_cycles


@pytest.mark.parametrize(("cycles", "few"), [(2.0, True), (3.94, True), (3.96, False), (4.0, False)])
def test_what_reads_as_four_cycles_is_enough(cycles, few):
    assert has_too_few_cycles(cycles) is few
