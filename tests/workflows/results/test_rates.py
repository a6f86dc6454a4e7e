"""Which time and which marks enter a rate."""

import csv
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from hfodesk import HfoDeskError, detect, export_layer, import_marks, write_report
from hfodesk.marks import Coverage, Kind, MarkTable, Origin, Role, Spans
from hfodesk.marks.exclusions import Exclusion
from hfodesk.marks.verdicts import Verdict
from hfodesk.simulate import write_edf
from hfodesk.workflows.results.counting import rates
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.validation.editor import Validation
from tests.layers import covering, ms, table

MINUTE = ms(0, 60_000)


def ripples(channel, count, step=1000):
    return [("ripple", start, start + 50, channel) for start in range(0, count * step, step)]


def said(found, words):
    return any(words in note for note in found.notes)


def judge_all(study, run, verdict=Verdict.ACCEPT, reviewer="A"):
    with closing(Validation(study, run, reviewer)) as validation:
        while validation.current:
            validation.judge(verdict)
    return study.layer(validation.layer.name)


@pytest.fixture
def run(study):
    marks = table(*ripples("A1-A2", 6), *ripples("A2-A3", 3))
    study.store.add(covering(study, "run", marks, MINUTE, Role.DETECTOR))
    return study.layer("run")


def test_the_study_command_excludes_channels_and_spans(cli, run, edf):
    shown = cli(
        "study", edf, "--exclude", "b1-b2", "--exclude", "A2-A3@0:1.5", "--exclude", "@30:60", "--json"
    )
    assert shown["excluded"][1:] == [
        {"channel": "A2-A3", "span": [0, 1.5]},
        {"channel": None, "span": [30, 60]},
    ]
    found = cli("rates", edf, "run", "--json")
    assert [found["channels"][name]["hfo"] for name in ("A1-A2", "A2-A3")] == pytest.approx([12, 60 / 28.5])
    assert "Excluded, so without a rate: B1-B2." in found["warnings"]
    assert len(cli("study", edf, "--include", "@30:60", "--json")["excluded"]) == 2
    assert cli("rates", edf, "run", "--json")["channels"]["A1-A2"]["hfo"] == 6
    assert "no exclusion of" in cli("study", edf, "--include", "A1-A2", fails=True)
    assert "everything" in cli("study", edf, "--exclude", "@0:70", fails=True)
    assert "Z9" in cli("study", edf, "--exclude", "Z9", fails=True)


def test_an_artifact_mark_leaves_rates_but_not_kappa(study, cli, edf):
    marks = [*ripples("A1-A2", 4, 10_000), ("artifact", 25_000, 55_000, "A1-A2")]
    study.store.add(covering(study, "A", table(*marks), MINUTE))
    study.store.add(covering(study, "B", table(*marks[:4]), MINUTE))
    assert rates(study, study.layer("A")).channels["A1-A2"].kinds[Kind.HFO].per_minute == 6
    assert (
        sum(cli("agreement", edf, "A", "B", "--json")["channels"]["A1-A2"]["counts"]["hfo"].values()) == 1200
    )


@pytest.mark.parametrize("for_all", [True, False])
def test_an_excluded_channel_leaves_the_queue_and_the_verdicts_rates(study, run, for_all):
    with closing(Session(study, "A")) as session:
        session.begin_validation(Validation(study, run, "A"))
        session.validation.judge(Verdict.ACCEPT)
        if for_all:
            session.exclude_from_study([Exclusion("A1-A2", None)])
        else:
            session.marking.exclude(["A1-A2"], study.whole)
        assert len(session.validation.queue) == 3
        while session.validation.current:
            session.validation.judge(Verdict.ACCEPT)
    found = rates(study, study.layer("run validated by A"))
    assert ("A1-A2" in found.channels, found.channels["A2-A3"].rank, said(found, "unfinished")) == (
        False,
        1,
        False,
    )
    assert ("A1-A2" in rates(study, run).channels) is not for_all


def test_an_exclusion_that_is_taken_back_reopens_the_validation(study, run):
    study.exclude([Exclusion("A1-A2", None)])
    layer = judge_all(study, run)
    study.exclude(taken_back=[Exclusion("A1-A2", None)])
    found = rates(study, layer)
    assert ("A1-A2" in found.channels, said(found, "6 candidates lack a verdict")) == (False, True)


def test_a_run_from_before_an_exclusion_says_so_and_loses_to_its_rerun(study, tmp_path):
    run = detect(study, "rms", channels=["A5-A6"])
    study.exclude([Exclusion(None, ms(0, 1000))])
    export_layer(study, run, tmp_path / "run.tsv", measurements=False)
    copy, again = (
        import_marks(study, tmp_path / "run.tsv", "copy")[0],
        detect(study, "rms", channels=["A5-A6"]),
    )
    assert write_report(study, tmp_path / "r.html").layer == again.name
    layers = (run, copy, judge_all(study, run), again)
    assert [said(rates(study, each), "thresholds still rest on that time") for each in layers] == [
        True
    ] * 3 + [False]


def test_spikes_do_not_stretch_the_time_assumed_for_hfos(study, tmp_path):
    path = first_half_minute(tmp_path)
    path.write_text(path.read_text() + "".join(f"\n{at}\t0.05\tA1-A2\tspike" for at in range(0, 70, 5)))
    kinds = rates(study, import_marks(study, path, "A")[0]).channels["A1-A2"].kinds
    assert (kinds[Kind.HFO].per_minute, kinds[Kind.SPIKE].per_minute) == pytest.approx((34, 12))


def test_a_few_marks_in_a_corner_give_no_rate_until_the_span_is_stated(study, tmp_path):
    lines = [f"{start}\t0.05\tA1-A2\tripple" for start in (1, 4, 7, 10, 13)]
    (tmp_path / "m.tsv").write_text("\n".join(["onset\tduration\tchannel\ttrial_type", *lines]))
    with pytest.raises(HfoDeskError, match="could be far too low"):
        rates(study, import_marks(study, tmp_path / "m.tsv", "A")[0])


def test_a_channel_that_the_study_leaves_out_is_named(study, run):
    study.configure(channels=study.channels[1:])
    assert said(rates(study, run), "or for a bad contact: A1-A2.")


def test_a_barely_covered_channel_is_listed_but_not_ranked(study):
    layer = covering(study, "A", table(*ripples("A1-A2", 5), *ripples("A2-A3", 1)), MINUTE)
    seen = {
        **dict(layer.seen_hfo.items()),
        "A2-A3": Spans.of([ms(0, 14_999)]),
        "A3-A4": Spans.of([ms(0, 15_000)]),
    }
    found = rates(study, replace(layer, seen_hfo=Coverage(seen)))
    assert [
        (found.channels[name].rank, found.channels[name].phi) for name in ("A1-A2", "A2-A3", "A3-A4")
    ] == [
        (1, 1),
        (None, None),
        (2, -1),
    ]
    assert said(found, "not ranked: A2-A3.")


def test_a_band_that_was_not_searched_has_no_rate_after_validation_or_export(study, tmp_path):
    run = detect(study, "rms", overrides={"low_hz": 80, "high_hz": 200}, channels=["A5-A6"])
    layer = judge_all(study, run, Verdict.RIPPLE)
    export_layer(study, layer, tmp_path / "v.tsv", measurements=False)
    for each in (layer, import_marks(study, tmp_path / "v.tsv", "copy")[0]):
        found = rates(study, each)
        assert set(found.channels["A5-A6"].kinds) == {Kind.RIPPLE, Kind.HFO}
        assert said(found, "No rate of fast ripples: only 80 to 200 Hz was searched.")
        assert said(found, "part of the band of ripples")


def test_unsure_verdicts_are_counted_apart(study, run, cli, edf):
    judge_all(study, run, Verdict.UNSURE)
    found = cli("rates", edf, "run validated by A", "--json")
    assert (found["channels"]["A1-A2"]["hfo"], found["channels"]["A1-A2"]["unsure"]) == (0, 6)
    assert "9 unsure verdicts" in found["warnings"][0]
    assert "Unsure" in cli("rates", edf, "run validated by A")


def test_an_unclassified_mark_withholds_only_its_own_channels_bands(study):
    marks = table(*ripples("A1-A2", 2), *ripples("A2-A3", 2), ("hfo", 9000, 9050, "A2-A3"))
    found = rates(study, covering(study, "A", marks, MINUTE))
    assert found.channels["A1-A2"].kinds[Kind.RIPPLE].count == 2
    assert Kind.RIPPLE not in found.channels["A2-A3"].kinds
    assert said(found, "No rate for each band on A2-A3")


def test_the_zones_are_means_over_the_channels_that_have_an_entry(study, cli, edf, tmp_path):
    study.store.add(covering(study, "A", table(*ripples("A1-A2", 40), *ripples("B5-B6", 9)), MINUTE))
    (tmp_path / "z.tsv").write_text("name\tsoz\nA1\t0\nA2\t1\nA3\t0\nA4\t0\nA5\t0\nA6\tn/a\n")
    found = cli("rates", edf, "A", "--regions", tmp_path / "z.tsv", "--json")
    assert [own["soz"] for own in found["channels"].values()][:6] == [True, True, False, False, None, None]
    inside, outside = found["onset_zone"]["inside"], found["onset_zone"]["outside"]
    assert (inside["rate"], outside["rate"], outside["channels"]) == (20, 0, 2)
    assert (inside["interval"], inside["median"], inside["range"]) == (None, 20, [0, 40])
    assert any(note.startswith("Neither inside nor outside") for note in found["warnings"])


def first_half_minute(tmp_path):
    lines = [f"{start:.2f}\t0.05\tA1-A2\tripple" for start in np.linspace(0.5, 29, 17)]
    (tmp_path / "m.tsv").write_text("\n".join(["onset\tduration\tchannel\ttrial_type", *lines]))
    return tmp_path / "m.tsv"


def test_assumed_coverage_follows_the_marks_and_stays_labelled(study, cli, edf, tmp_path):
    cli("import", edf, first_half_minute(tmp_path), "--layer", "A")
    found = cli("rates", edf, "A", "-o", tmp_path / "r.csv", "--json")
    assert [found["channels"]["A1-A2"][key] for key in ("hfo", "assumed")] == [34, True]
    with (tmp_path / "r.csv").open(encoding="utf-8-sig") as file:
        row = next(csv.DictReader(file))
    assert (row["Coverage"], row["Fingerprint"], row["Layers"]) == (
        "assumed",
        study.recording.fingerprint,
        "A",
    )
    assert 'only assumed that "A" covers 0 to 30 s' in row["Caveats"]
    cli("import", edf, tmp_path / "m.tsv", "--layer", "B", "--span", "0:60", "--channels", "A1-A2")
    stated = cli("rates", edf, "B", "--json")
    assert [stated["channels"]["A1-A2"][key] for key in ("hfo", "assumed")] == [17, False]


def test_an_earlier_releases_wrong_assumption_gives_no_rate_until_it_is_put_right(study, tmp_path):
    starts = np.linspace(500_000, 29_000_000, 17)
    study.store.add(
        covering(
            study, "old", MarkTable.build("A1-A2", starts, starts + 50_000, Kind.RIPPLE, Origin.IMPORTED)
        )
    )
    for layer in (study.layer("old"), study.layer("old").within(study.interval)):
        with pytest.raises(HfoDeskError, match="all its HFOs lie within 0 to 30 s"):
            rates(study, layer)
    export_layer(study, study.layer("old"), tmp_path / "old.tsv", measurements=False)
    own = rates(study, import_marks(study, tmp_path / "old.tsv", "new", MINUTE)[0]).channels["A1-A2"]
    assert (own.kinds[Kind.HFO].per_minute, own.assumed) == (17, False)


def test_ripplelabs_sample_is_a_detectors_and_covers_its_one_channel(data, cli, tmp_path):
    recording = (data / "real" / "ripplelab_01_300s.edf", "--store", tmp_path, "--montage", "referential")
    marks = data / "marks" / "TestFile_01_SLL.rhfe"
    cli("import", recording[0], marks, *recording[1:], "--layer", "SLL")
    cli("import", recording[0], marks, *recording[1:], "--layer", "by eye", "--visual")
    assert [each["role"] for each in cli("layers", *recording, "--json")["layers"]] == ["visual", "detector"]
    assert list(cli("rates", recording[0], "SLL", *recording[1:], "--json")["channels"]) == ["S1"]


@pytest.mark.parametrize(("excluded", "left"), [("A2", ["A3-A4"]), ("A2-A1", ["A2-A3", "A3-A4"])])
def test_an_exclusion_follows_the_contacts_however_it_is_spelt(cli, tmp_path, excluded, left):
    path = tmp_path / "contacts.edf"
    write_edf(path, ["A1", "A2", "A3", "A4"], 2000, np.random.default_rng(0).normal(0, 20, (4, 6000)))
    cli("detect", path, "--detector", "rms")
    cli("study", path, "--exclude", excluded)
    assert list(cli("rates", path, "rms", "--json")["channels"]) == left
