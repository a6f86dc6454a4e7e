"""Each kind of caveat is planted in a study, and looked for in every output."""

import csv
import html
import pickle
import re
from contextlib import closing
from dataclasses import replace

import mne
import numpy as np
import pytest

import hfodesk
from hfodesk.caveats import BADGES, Level, badge, merged, note, of_recording
from hfodesk.cli.main import main
from hfodesk.gui.common.caveats import CaveatsView
from hfodesk.marks import Kind, Span
from hfodesk.marks.exclusions import Exclusion
from hfodesk.marks.settings import RunSettings
from hfodesk.marks.verdicts import Verdict
from hfodesk.reporting.figures import picture
from hfodesk.reporting.maps.items import rate_figures
from hfodesk.reporting.rates import rates_items
from hfodesk.simulate import Scenario, simulate, simulated_reviewer, write_edf
from hfodesk.workflows.marking.visual import VisualMarking
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.validation.editor import Validation
from tests.gui.user import User
from tests.layers import covering, ms

CHANNELS = ("A1-A2", "A2-A3", "A3-A4")


@pytest.fixture(scope="module")
def made():
    return simulate(Scenario(channels=CHANNELS, duration=64, seed=5, ripples_per_minute=(40, 20, 10)))


def write(path, made, samples=None, simulated=False, low_pass=None):
    """An EDF that does not say that it is simulated, unless it is to."""
    path.parent.mkdir(exist_ok=True)
    write_edf(path, CHANNELS, made.rate, made.samples if samples is None else samples)
    content = bytearray(path.read_bytes())
    if not simulated:
        content[88:168] = content[88:168].replace(b"simulated", b"amplifier")
    if low_pass:
        signals = len(CHANNELS) + 1
        for signal in range(len(CHANNELS)):
            at = 256 + 136 * signals + 80 * signal
            content[at : at + 80] = f"LP:{low_pass}Hz".encode().ljust(80)
    path.write_bytes(content)
    return path


def run(study, **options):
    return hfodesk.detect(study, "rms", "common", {"threshold_sd": 3}, jobs=1, **options).name


def judged(study, count, sample=True):
    with hfodesk.validate(study, run(study), "Anna", sample) as validation:
        for turn in range(count):
            validation.judge("accept" if turn % 3 else "reject")
    return validation.layer.name


def changed_after_a_reveal(study, made):
    study.store.add(covering(study, "A", simulated_reviewer(made.truth, 0)))
    with closing(VisualMarking(study, "A")) as marking:
        marking.reveal(study.whole, "others")
        marking.add("A1-A2", ms(0, 50), Kind.RIPPLE)
    return "A"


def imported(study, _):
    path = study.recording.path.with_name("marks.tsv")
    rows = "".join(f"{second}\t0.05\t{name}\tripple\n" for second in range(1, 63, 4) for name in CHANNELS)
    path.write_text(f"onset\tduration\tchannel\ttrial_type\n{rows}")
    return hfodesk.import_marks(study, path, "A")[0].name


def excluded(study, _):
    study.exclude([Exclusion("A3-A4", None)])
    return run(study)


def damaged_neighbour(study, _):
    name = run(study)
    (study.folder / "other.h5").write_bytes(b"no layer")
    return name


def clip(made):
    samples = made.samples.copy()
    samples[0] = np.clip(samples[0], *np.percentile(samples[0], [1, 99]))
    return {"samples": samples}


# By the caveat's code: its level, how the file is written, and what is then done in its study.
PLANTED = {
    "simulated": ("badge", lambda _: {"simulated": True}, lambda study, _: run(study)),
    "low_pass": ("badge", lambda _: {"low_pass": 200}, lambda study, _: run(study)),
    "clipped": ("badge", clip, lambda study, _: judged(study, 12)),
    "not_validated": ("badge", None, lambda study, _: run(study)),
    "short": ("badge", None, lambda study, _: run(study, span=Span.from_seconds(0, 20))),
    "scripted": ("badge", None, lambda study, _: judged(study, 12)),
    "estimate": ("badge", None, lambda study, _: judged(study, 12)),
    "after_discussion": ("badge", None, changed_after_a_reveal),
    "assumed": ("badge", None, imported),
    "no_band_rate": ("withheld", lambda _: {"low_pass": 200}, lambda study, _: run(study)),
    "excluded": ("withheld", None, excluded),
    "study_file": ("note", None, damaged_neighbour),
}


def words_of(path):
    """The text of a web page or a drawing, on one line."""
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", path.read_text("utf-8"))).split())


def caveat_cells(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [row["Caveats"] for row in csv.DictReader(file, delimiter="\t")]


@pytest.mark.parametrize("code", PLANTED)
def test_a_caveat_reaches_every_output(code, made, tmp_path, cli, capsys, qtbot):
    level, how, plant = PLANTED[code]
    path, out = write(tmp_path / "cohort" / "night.edf", made, **(how(made) if how else {})), tmp_path
    with hfodesk.open_study(path) as study:
        layer = plant(study, made)
        found, measures = hfodesk.rates(study, layer), hfodesk.measures(study, layer)
    caveat = next(each for each in found.caveats if each.code == code)
    text, words = caveat.text, [BADGES[code]] if level == "badge" else []
    assert caveat.level == level

    for result in (found, measures):
        assert caveat in result.caveats
        assert text in result.notes
    table = found.to_dataframe()
    assert caveat.to_json() in table.attrs["caveats"]
    assert table["caveats"].str.contains(text, regex=False).all()

    printed = cli(
        "rates", path, layer, "--json", "--measures", "-o", out / "t.tsv", "--figure", out / "f.svg"
    )
    for held in (
        printed,
        printed["measures"],
        cli("report", path, "--layer", layer, "-o", out / "r.html", "--json"),
    ):
        assert caveat.to_json() in held["caveats"]
        assert text in held["warnings"]
    main(["rates", str(path), layer])
    terminal = capsys.readouterr()
    assert terminal.err.count(text) == 1

    cohort = cli("rates", path.parent, layer, "--measures", "-o", out / "c.tsv", "--json")
    assert {**caveat.to_json(), "recordings": ["night.edf"]} in cohort["caveats"]
    assert {"recording": "night.edf", "detail": text} in cohort["warnings"]
    assert text in cohort["patients"]["night.edf"]["warnings"]
    cli("report", path.parent, "--layer", layer, "-o", out / "c.html")

    for name in (
        f"{table}{part}.tsv" for table in "tc" for part in ("", "_measures", "_measures_by_channel")
    ):
        assert {text in cell for cell in caveat_cells(out / name)} == {True}
    for page in ("r.html", "c.html"):
        assert words_of(out / page).count(text) == 1
    for each in words:
        assert each in words_of(out / "f.svg")
        assert each in terminal.out.splitlines()[0]
        assert each in re.search("Rates are from .*? within", words_of(out / "r.html"))[0]

    with User() as user, hfodesk.open_study(path) as study:
        page = user.begin(study, "Viewer").show_rates(layer)
        view = page.findChildren(CaveatsView)[-1]
        assert all(each in view.badges.text() for each in words)
        if level != "withheld":
            assert not view.sentences.isVisible()
            user.click(view.fold)
        shown = view.reasons if level == "withheld" else view.sentences
        assert shown.isVisible()
        assert text in shown.text()


def test_every_figure_of_a_result_bears_its_badges_and_needs_no_study(made, tmp_path):
    with hfodesk.open_study(write(tmp_path / "r.edf", made, low_pass=200)) as study:
        found = pickle.loads(pickle.dumps(hfodesk.rates(study, judged(study, 12))))
    figures = [*rate_figures(found, note("no_positions", ""))[0].values(), rates_items(found)[3]]
    for figure in figures:
        drawn = html.unescape(picture(figure, "svg").decode())
        assert all(words in drawn for words in ("a script's verdicts", "estimate", "low-passed")), (
            figure.title
        )


def test_a_scripts_verdicts_never_read_as_a_persons(made, tmp_path, cli):
    path = write(tmp_path / "cohort" / "r.edf", made)
    with hfodesk.open_study(path) as study:
        name = judged(study, 12)
        hfodesk.write_report(study, tmp_path / "r.html")
    cli("report", path.parent, "--layer", name, "-o", tmp_path / "c.html")
    for page in ("r.html", "c.html"):
        assert 'verdicts of a script run as "Anna"' in words_of(tmp_path / page)
        assert "verdicts of Anna" not in words_of(tmp_path / page)
    assert "script" in cli("rates", path.parent, name, "--json")["recordings"][0]["source"]


def test_other_results_carry_the_recordings_caveats(made, tmp_path, cli):
    path = write(tmp_path / "r.edf", made, low_pass=200)
    with hfodesk.open_study(path) as study:
        for seed, name in enumerate("AB"):
            study.store.add(covering(study, name, simulated_reviewer(made.truth, seed)))
        layer = study.layer(run(study))
        results = [
            layer,
            hfodesk.check_concordance(study, "A", "B"),
            hfodesk.gold_standards(study, ["A", "B"]),
            hfodesk.score(study, layer, ["A", "B"]),
            hfodesk.check_stability(study, layer),
            hfodesk.write_report(study, tmp_path / "r.html", [], layer),
            hfodesk.calibrate(study, ["A", "B"], "rms", jobs=1),
            hfodesk.compare_detectors(study, ["A", "B"], ["rms"], jobs=1),
        ]
    assert all("low_pass" in [each.code for each in result.caveats] for result in results)
    printed = [
        layer.to_dataframe(measurements=False).attrs,
        *(cli(command, path, *more, "--json") for command, *more in (
            ["info"], ["detect", "--detector", "rms"], ["agreement", "A", "B"], ["stability", "A"],
            ["score", "rms", "--against", "A,B"], ["export", "A", "-o", tmp_path / "a.tsv"],
            ["refine", "rms"], ["gold", "A", "B", "--kind", "posand", "-o", tmp_path / "g.tsv"],
        )),
        cli("batch", tmp_path, "--detector", "rms", "--jobs", 1, "--json"),
    ]  # fmt: skip
    assert all("low_pass" in [each["code"] for each in held["caveats"]] for held in printed)
    assert "low_pass" in (tmp_path / "a.json").read_text("utf-8")


def test_a_caveat_on_other_channels_stays_out_of_a_result(made, tmp_path):
    with hfodesk.open_study(write(tmp_path / "r.edf", made, **clip(made))) as study:
        name = run(study)
        (clipped,) = (each for each in hfodesk.rates(study, name).caveats if each.code == "clipped")
        assert clipped.channels == ("A1-A2",)
        assert "clipped" not in [each.code for each in hfodesk.rates(study, name, channels=["A2-A3"]).caveats]


def test_the_sentences_of_a_released_run_keep_a_legacy_code(reviewed):
    stored = RunSettings("rms", notes=("A1-A2: The signal is clipped in places.",)).to_json()
    found = hfodesk.rates(reviewed, replace(reviewed.layer("A"), settings=stored))
    assert note("legacy", "A1-A2: The signal is clipped in places.") in found.caveats


def test_the_same_caveat_is_said_once():
    low = [badge("low_pass", "Low.", [name]) for name in "AB"]
    said = merged(of_recording("one", low), [note("file", "Odd.")], of_recording("two", low[:1]))
    assert [(each.level, each.channels, each.recordings) for each in said] == [
        (Level.BADGE, ("A", "B"), ("one", "two")),
        (Level.NOTE, (), ()),
    ]


def test_damaged_settings_give_no_result(made, tmp_path, cli):
    path = write(tmp_path / "r.edf", made)
    with hfodesk.open_study(path) as study:
        name = run(study)
        study.configure(bad=("A1-A2",))
        (study.folder / "study.json").write_text("{")
    for words in (["rates", name], ["report", "-o", tmp_path / "r.html"], ["stability", name], ["detect"]):
        assert "study.json is damaged" in cli(words[0], path, *words[1:], fails=True)
    assert "study.json is damaged" in cli("info", path, "--json")["warnings"][0]


def test_the_gate_gives_the_numbers_and_caveats_that_python_gets(made, tmp_path):
    with hfodesk.open_study(write(tmp_path / "r.edf", made)) as study:
        name = judged(study, 30)
        study.configure(interval=Span.from_seconds(10, 40))
        direct = hfodesk.rates(study, name)
        with closing(Session(study, "Anna")) as session:
            revealed = session.blinding.request_layer(study.interval, "rates", name).confirm()
            through_the_gate = session.protocol.counting_rates(revealed).work()
            session.begin_validation(Validation(study, study.layer("rms"), "Anna"))
            while_validating = session.blinding.own_rates()()
            session.validation.judge(Verdict.ACCEPT)
    for other in (through_the_gate, while_validating):
        assert other.to_dataframe().equals(direct.to_dataframe())
    rows = direct.to_dataframe().query("kind == 'hfo'")
    assert f"from {rows.judged.sum()} verdicts on {rows.candidates.sum()} candidates" in rows.caveats.iloc[0]


def test_counts_by_interval_add_up_to_the_pooled_ones(reviewed, monkeypatch):
    stretches = (Span.from_seconds(0, 20), Span.from_seconds(30, 40), Span.from_seconds(40, 70))
    monkeypatch.setattr(type(reviewed), "intervals", stretches)
    found = hfodesk.rates(reviewed, "A")
    counts, minutes = found.by_interval("ripple")
    ripples = reviewed.layer("A").events("A5-A6", Kind.RIPPLE)
    row = list(found.channels).index("A5-A6")
    assert counts[row].tolist() == [
        sum(start <= each.start < stop for each in ripples) for start, stop in stretches
    ]
    assert minutes[row] == pytest.approx([1 / 3, 1 / 6, 1 / 2])
    assert counts.sum(axis=1).tolist() == [each.rates["ripple"].count for each in found.channels.values()]


def test_a_cohorts_command_repeats_the_run_behind_a_sample(made, tmp_path, cli):
    path = write(tmp_path / "cohort" / "r.edf", made)
    with hfodesk.open_study(path) as study:
        name = judged(study, 2)
    cli("report", path.parent, "--layer", name, "-o", tmp_path / "c.html")
    assert "hfodesk detect RECORDING" in words_of(tmp_path / "c.html")
    assert "--channels" not in words_of(tmp_path / "c.html")


@pytest.fixture
def raw(made):
    info = mne.create_info(list(CHANNELS), made.rate, "seeg")
    return mne.io.RawArray(made.samples * 1e-6, info, verbose="error")


def both_ways(raw, tmp_path):
    """The rates of a Raw, and those of its file."""
    raw.save(tmp_path / "r_raw.fif", fmt="double", verbose="error")
    with hfodesk.open_study(tmp_path / "r_raw.fif") as study:
        stored = hfodesk.rates(study, hfodesk.detect(study, "rms", jobs=1))
    return hfodesk.rates(hfodesk.find_hfos(raw, detector="rms")), stored


def test_a_raw_and_its_file_leave_out_the_same_bad_time(raw, tmp_path):
    raw.set_annotations(mne.Annotations([4, 30], [10, 6], ["BAD_seizure", "bad"], ch_names=[[], ["A2-A3"]]))
    held, stored = both_ways(raw, tmp_path)
    assert [round(60 * each.rates["hfo"].minutes) for each in stored.channels.values()] == [54, 48, 54]
    assert held.to_dataframe().equals(stored.to_dataframe())


def test_bad_time_of_a_file_can_be_taken_back(raw, tmp_path, cli):
    raw.set_annotations(mne.Annotations([4], [10], ["BAD_seizure"]))
    raw.save(path := tmp_path / "r_raw.fif", verbose="error")
    assert cli("study", path, "--json")["excluded"] == [{"channel": None, "span": [4, 14]}]
    cli("study", path, "--include", "@4:14")
    assert cli("study", path, "--json")["excluded"] == []


@pytest.mark.filterwarnings("ignore:A low-pass")
def test_a_filtered_raw_and_its_file_have_no_rate_of_fast_ripples(raw, tmp_path):
    held, stored = both_ways(raw.filter(None, 40, verbose="error"), tmp_path)
    assert held.caveats == stored.caveats
    assert {"low_pass", "no_band_rate"} <= {each.code for each in held.caveats}
    assert set(held.to_dataframe()["kind"]) == {"hfo"}


def test_a_raw_and_its_file_are_refused_if_every_channel_is_bad(raw, tmp_path, cli):
    raw.info["bads"] = list(CHANNELS)
    with pytest.raises(hfodesk.HfoDeskError, match="Every channel is marked bad"):
        hfodesk.find_hfos(raw)
    raw.save(tmp_path / "r_raw.fif", verbose="error")
    assert "Every channel is marked bad" in cli("detect", tmp_path / "r_raw.fif", fails=True)


def test_no_result_comes_back_when_the_last_channel_is_marked_bad(made, tmp_path):
    with hfodesk.open_study(write(tmp_path / "r.edf", made)) as study:
        name = run(study)
        study.configure(bad=CHANNELS)
        with pytest.raises(hfodesk.HfoDeskError, match="Every channel is marked bad"):
            hfodesk.rates(study, name)


def test_the_name_of_a_bad_table_of_positions_stays_out_of_the_report(made, tmp_path):
    (tmp_path / "Smith_electrodes.tsv").write_text("label\tx\ty\tz\n")
    with hfodesk.open_study(write(tmp_path / "Smith.edf", made)) as study:
        hfodesk.write_report(study, tmp_path / "r.html", layer=run(study))
    assert "electrodes.tsv needs the columns" in words_of(tmp_path / "r.html")
    assert "Smith" not in words_of(tmp_path / "r.html")


def test_a_sample_is_drawn_from_the_studys_interval_first(made, tmp_path):
    with hfodesk.open_study(write(tmp_path / "r.edf", made, low_pass=200)) as study:
        marks = study.layer(run(study)).marks
        study.configure(interval=Span.from_seconds(30, 64))
        inside = int((marks.stops > 30e6).sum())
        with hfodesk.validate(study, "rms", "Anna") as validation:
            for _ in range(inside):
                assert validation.current.stop > 30e6
                validation.judge("accept")
            assert validation.current.stop <= 30e6
        assert not hfodesk.rates(study, validation.layer).is_estimate
        assert "low_pass" in [each.code for each in validation.layer.caveats]
