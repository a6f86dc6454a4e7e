import re
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest
from pypdf import PdfReader

from hfodesk import detect, open_study
from hfodesk.caveats import note
from hfodesk.marks import Coverage, MarkTable
from hfodesk.reporting.items import Chart, ResultTable, Series
from hfodesk.reporting.saving import Source, save_item
from hfodesk.version import __version__
from tests.layers import covering, ms, table

NASTY = '=1+1 <b>&"$x^2$</b>'


def test_rates_regions_and_the_onset_zone(cli, study, edf, tmp_path):
    marks = table(
        *[("ripple", start, start + 50, "A1-A2") for start in (0, 100, 200)], ("fast_ripple", 10, 30, "A1-A2")
    )
    study.store.add(covering(study, "A", marks, ms(0, 30_000)))
    (tmp_path / "channels.tsv").write_text(
        "name\tregion\tsoz\nA1\tamygdala\t1\nA2\tamygdala\t0\nA3\tinsula\t0\n"
    )
    result = cli(
        "rates", edf, "A", "--regions", tmp_path / "channels.tsv", "-o", tmp_path / "r.xlsx", "--json"
    )
    first, second = result["channels"]["A1-A2"], result["channels"]["A2-A3"]
    assert [first[key] for key in ("hfo", "fast_ripple", "phi", "rank", "soz")] == [6, 2, 1, 1, True]
    assert [second[key] for key in ("hfo", "phi", "region", "soz")] == [0, -1, "amygdala / insula", False]
    assert (result["onset_zone"]["inside"]["rate"], result["onset_zone"]["outside"]["rate"]) == (6, 0)
    assert openpyxl.load_workbook(tmp_path / "r.xlsx").active["C2"].value == 6
    assert cli("score", edf, "A", "--against", "A", "--json")["regions"]["amygdala"]["sensitivity"] == 1


def test_too_little_gets_an_explanation_and_no_number(cli, reviewed, edf):
    reviewed.store.add(covering(reviewed, "empty", MarkTable()))
    reviewed.store.add(
        replace(reviewed.layer("A"), name="unseen", seen_hfo=Coverage(), seen_spike=Coverage())
    )
    elsewhere = Coverage({"A1-A2-avg": reviewed.recording.recorded})
    reviewed.store.add(replace(reviewed.layer("unseen"), name="other", seen_hfo=elsewhere))
    empty, one = cli("rates", edf, "empty", "--json"), cli("rates", edf, "A", "--channels", "A1-A2", "--json")
    assert (empty["channels"]["A1-A2"]["phi"], one["channels"]["A1-A2"]["phi"]) == (None, None)
    assert "no HFOs" in empty["warnings"][0]
    assert "one channel" in one["warnings"][0]
    assert "has not covered" in cli("rates", edf, "unseen", fails=True)
    assert "different montages" in cli("agreement", edf, "A", "other", fails=True)
    short = cli("stability", edf, "A", "--json")
    assert (short["stable"], short["stable_from"]) == (None, None)
    assert "1.2 min" in short["verdict"]


def test_three_reviewers(cli, reviewed, edf, tmp_path):
    reviewed.store.add(replace(reviewed.layer("A"), name="C"))
    result = cli("agreement", edf, "A", "B", "C", "--json")
    pairs = [pair["channels"]["A1-A2"]["hfo"] for pair in result["pairs"]]
    assert pairs[1] == 1
    assert result["channels"]["A1-A2"]["hfo"] == pytest.approx(sum(pairs) / 3, abs=0.01)
    gold = (
        "gold",
        edf,
        "A",
        "B",
        "C",
        "--kind",
        "posand",
        "-o",
        tmp_path / "g.tsv",
        "--overwrite",
        "--no-measurements",
        "--json",
    )
    assert cli(*gold, "--quorum", 2)["marks"] > cli(*gold)["marks"]


def test_stability_of_a_detectors_layer(cli, planted):
    detect(planted, "rms", "common", {"threshold_sd": 3})
    result = cli("stability", planted.recording.path, "rms", "--store", planted.store.folder, "--json")
    assert result["stable"] is True
    assert result["stable_from"] <= 150


def test_the_report_keeps_names_as_text_and_holds_no_patient_field(cli, reviewed, edf, tmp_path):
    reviewed.store.add(replace(reviewed.layer("A"), name=NASTY))
    reviewed.configure(criteria="<script>alert(1)</script>")
    detect(reviewed, "rms", overrides={"threshold_sd": 3.25})
    content = bytearray(edf.read_bytes())
    content[8:88] = b"SECRET-ID X X SECRET_NAME".ljust(80)
    named = tmp_path / "SECRET.edf"
    named.write_bytes(content)
    with open_study(named, reviewed.store.folder) as same:
        assert len(same.layers()) == 4
    for suffix in ("html", "pdf"):
        cli(
            "report",
            named,
            "--store",
            reviewed.store.folder,
            "--layer",
            NASTY,
            "-o",
            tmp_path / f"r.{suffix}",
        )
    page = re.sub(r'"data:image/png;base64,[^"]*"', "", (tmp_path / "r.html").read_text("utf-8"))
    printed = " ".join(" ".join(each.extract_text() for each in PdfReader(tmp_path / "r.pdf").pages).split())
    assert not re.search("<script|<b>|SECRET|http", page)
    assert "SECRET" not in printed
    assert NASTY in printed
    for text in (page, printed):
        assert all(
            words in text
            for words in ("threshold_sd 3.25", __version__, "alert(1)", "Fleiss", "no diagnosis")
        )


def test_saved_tables_and_pictures_keep_text_as_text(tmp_path):
    sheet = ResultTable("t", ("Name", "Value"), [(NASTY, -1.5), ("+x", None)])
    source = Source("f", ["=A"], [note("file", "One.\nTwo.")])
    for name in ("t.tsv", "t.xlsx"):
        save_item(sheet, tmp_path / name, source)
    cells = openpyxl.load_workbook(tmp_path / "t.xlsx").active
    assert (cells["A2"].value, cells["A2"].data_type, cells["B2"].value) == (NASTY, "s", -1.5)
    assert (tmp_path / "t.tsv").read_text().splitlines()[2] == "'+x\tn/a\tf\t'=A\tOne. Two."
    save_item(Chart("c", "x", "y", [Series(NASTY, [(0, 0), (1, 1)], 0)]), tmp_path / "c.svg", source)
    assert NASTY in "".join(ElementTree.parse(tmp_path / "c.svg").getroot().itertext())
