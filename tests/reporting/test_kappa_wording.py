from dataclasses import replace

import numpy as np
import pytest

from hfodesk.analysis.concordance import ChannelKappas, PairKappas
from hfodesk.analysis.kappa import Counts, landis_koch
from hfodesk.analysis.kappa_interval import Estimate, PairEstimate
from hfodesk.analysis.verdicts import VerdictKappa
from hfodesk.marks import Kind
from hfodesk.reporting.concordance import before_and_after_table, concordance_items, fleiss_table, kappa_table
from hfodesk.reporting.kappa_wording import concordance_summary, describe_kappa, kappa_digits, kappa_text
from hfodesk.reporting.verdicts import verdict_concordance_items
from hfodesk.workflows.concordance.check import Concordance
from hfodesk.workflows.study.independence import BLIND, UNKNOWN
from hfodesk.workflows.validation.concordance import VerdictConcordance
from tests.layers import covering, ms, table

NAMES = ("A", "B")
ONE_EVENT = PairEstimate(1.0, 1, counts=Counts(2, 0, 0, 18))
JUST_LOW = PairEstimate(0.49996, 30, (0.3, 0.7), counts=Counts(20, 5, 10, 15))
NOTHING = PairEstimate(None, 0, counts=Counts(neither=20))


def pair(**estimates):
    channels = {name: ChannelKappas({Kind.RIPPLE: each}, None) for name, each in estimates.items()}
    return PairKappas(NAMES, channels, {})


@pytest.mark.parametrize(
    ("kappa", "digits"),
    [
        (0.494, "0.49"),
        (0.497, "0.497"),
        (0.49996, "0.499"),
        (0.5, "0.50"),
        (0.6, "0.60"),
        (0.603, "0.603"),
        (0.80001, "0.801"),
        (-0.0001, "-0.001"),
    ],
)
def test_digits_stay_on_their_side_of_a_limit(kappa, digits):
    assert kappa_digits(kappa) == digits


def test_no_digits_contradict_the_flag_or_the_word():
    for kappa in np.linspace(-0.1, 1, 11_003).tolist():
        shown = float(kappa_digits(kappa))
        assert (shown < 0.5, landis_koch(shown)) == (kappa < 0.5, landis_koch(kappa))
        assert abs(shown - kappa) < 0.00501


def test_every_table_and_the_mean_show_a_low_kappa_as_low():
    low = pair(X=JUST_LOW)
    tables = (
        kappa_table(low, BLIND),
        before_and_after_table(Concordance(ms(0, 1000), low, BLIND, low, ())),
        fleiss_table({"X": {Kind.RIPPLE: JUST_LOW}}),
    )
    for each in tables:
        assert each.rows[0][each.texts(0).index("0.499")] == 0.49996
    assert tables[0].texts(0)[3:7] == tables[2].texts(0)[2:] == ["0.499", "moderate", "0.30", "0.70"]
    assert tables[1].texts(0)[2:] == ["0.499", "0.499", "0.30 to 0.70", "0.30 to 0.70"]
    assert concordance_summary(low)[1] == "Mean kappa: Ripple 0.499 (1 channel, none with few events)."


def test_few_events_get_no_word_and_no_interval():
    assert describe_kappa(ONE_EVENT, "epochs", NAMES) == (
        "1.00 (few events) on epochs. Both 2, only A 0, only B 0, neither 18."
    )
    assert describe_kappa(JUST_LOW, "epochs", NAMES).startswith("0.499 (moderate; 95% interval 0.30 to 0.70)")
    assert kappa_table(pair(X=ONE_EVENT), BLIND).rows[0][3:7] == [1, "few events", None, None]
    assert [kappa_text(each) for each in (NOTHING, Estimate(None, 1), None)] == [
        "no events",
        "all marked",
        "–",
    ]


def test_the_mean_says_what_it_rests_on():
    assert concordance_summary(pair(X=ONE_EVENT, Y=JUST_LOW, Z=NOTHING)) == [
        "Discuss (a kappa under 0.5): Y.",
        "Mean kappa: Ripple 0.75 (2 channels, 1 with few events).",
    ]
    assert concordance_summary(pair(X=JUST_LOW, Y=JUST_LOW), 1)[0].endswith(": 2 flagged channels.")
    assert concordance_summary(pair()) == ["No epoch was compared."]


def test_headings_follow_the_standing():
    blind = Concordance(ms(0, 1000), pair(X=JUST_LOW), BLIND, None, ())
    unknown = replace(blind, standing=UNKNOWN)
    assert concordance_items(unknown)[1].title == "A and B, blindness unknown, 0 to 1 s"
    assert fleiss_table({}, [blind, blind]).title == "Fleiss's kappa on 50 ms epochs, blind"
    assert fleiss_table({}, [blind, unknown]).title == "Fleiss's kappa on 50 ms epochs, blindness unknown"


def test_verdicts_before_and_after_discussion():
    verdicts = VerdictConcordance(NAMES, VerdictKappa(ONE_EVENT, (2, 1)), VerdictKappa(JUST_LOW, (0, 0)), [])
    assert [
        item.text for item in concordance_items(Concordance(ms(0, 9), pair(), UNKNOWN, None, (), verdicts))
    ] == [
        "A and B, by their verdicts on the candidates that both judged:",
        "Blindness unknown: kappa 1.00 (few events) on 20 verdicts of HFO or not. "
        "Both 2, only A 0, only B 0, neither 18. Left out: 3 unsure verdicts (A 2, B 1).",
        "After discussion, not independent: kappa 0.499 (moderate; 95% interval 0.30 to 0.70) on 50 verdicts "
        "of HFO or not. Both 20, only A 5, only B 10, neither 15. No verdict was unsure.",
    ]
    none = VerdictConcordance(NAMES, VerdictKappa(replace(NOTHING, counts=Counts()), (0, 0)), None, [])
    assert (
        verdict_concordance_items(none)[0].text == "The two have not yet decided any of the same candidates."
    )


def test_json_marks_few_events_for_pairs_and_for_fleiss(study, cli):
    rows = [("ripple", at, at + 100, "A1-A2") for at in range(0, 6000, 1000)] + [("ripple", 0, 100, "A2-A3")]
    for name in "ABC":
        study.store.add(covering(study, name, table(*rows)))
    result = cli("agreement", study.recording.path, "A", "B", "C", "--json")
    for channels in (result["channels"], result["pairs"][0]["channels"]):
        assert channels["A2-A3"]["ripple"] == 1
        assert channels["A2-A3"]["certainty"]["ripple"] == {"interval": None, "events": 1, "few_events": True}
        low, high = channels["A1-A2"]["certainty"]["ripple"]["interval"]
        assert 0.5 < low < high == 1
    assert result["pairs"][0]["verdicts"] is None
