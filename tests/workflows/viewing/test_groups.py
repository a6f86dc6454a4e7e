import pytest

from hfodesk.workflows.viewing.groups import channel_groups
from hfodesk.workflows.viewing.viewport import View, Viewport


def pairs(**counts):
    return tuple(f"{name}{n}-{name}{n + 1}" for name, count in counts.items() for n in range(1, count + 1))


@pytest.mark.parametrize(
    ("channels", "sizes"),
    [
        (pairs(A=7, B=7), [7, 7]),
        (pairs(A=11, B=2, C=3, D=9), [6, 5, 5, 9]),
        (pairs(G=21), [7, 7, 7]),
        (tuple(f"EEG {name}'{n}-Ref" for name in "AB" for n in range(1, 9)), [8, 8]),
        ((), []),
    ],
)
def test_groups_end_where_electrodes_end(channels, sizes):
    groups = channel_groups(channels, 10)
    assert [len(group) for group in groups] == sizes
    assert sum(groups, ()) == channels


def test_a_stored_first_channel_opens_the_group_that_holds_it(study):
    study.channels = pairs(A=7, B=7, C=7)
    assert Viewport(study, View(first_channel=10)).channels == pairs(B=7)
    assert Viewport(study, View(first_channel=90)).channels == pairs(C=7)
