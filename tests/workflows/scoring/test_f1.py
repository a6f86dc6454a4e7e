import pytest

from tests.layers import covering, table


def test_f1_forgives_a_detection_that_only_one_reviewer_marked(study, cli):
    simulated = {"A": (1000, 2000, 3000, 4000), "B": (1000, 2000), "D": (1000, 3000, 4000, 5000)}
    for name, starts in simulated.items():
        marks = table(*(("ripple", start, start + 50, "A1-A2") for start in starts))
        study.store.add(covering(study, name, marks))
    pooled = cli("score", study.recording.path, "D", "--against", "A,B", "--json")["pooled"]
    # D finds one of two PosAnd events, and only the last of its four detections is outside PosAny.
    assert (pooled["sensitivity"], pooled["fdr"]) == (1 / 2, 1 / 4)
    assert pooled["f1"] == pytest.approx(2 * (1 / 2) * (3 / 4) / (1 / 2 + 3 / 4))
