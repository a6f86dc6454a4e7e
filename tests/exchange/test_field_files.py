"""A time means the same sample here as in MNE, and a table is read whole or refused for its true fault."""

import random
from datetime import datetime, timedelta

import mne
import numpy as np
import pyedflib
import pytest
from openpyxl import Workbook

from hfodesk import text_tables
from hfodesk.batch.cohort import find_cohort
from hfodesk.errors import HfoDeskError
from hfodesk.exchange import tables
from hfodesk.exchange.formats import read_source, write_marks
from hfodesk.exchange.options import GUESS
from hfodesk.exchange.placing import place
from hfodesk.exchange.starts import start_of
from hfodesk.marks import Kind, MarkTable, Origin
from hfodesk.recording import open_recording

HEADER = "onset\tduration\ttrial_type\tchannel"


def spans(path, recording):
    placed = place(read_source(path, GUESS, recording), GUESS, recording)
    assert placed.problems == []
    return [(mark.start, mark.stop) for mark in placed.marks]


def ripples(times):
    starts, stops = zip(*times, strict=True)
    return MarkTable.build(["A1"] * len(times), starts, stops, [Kind.RIPPLE] * len(times), Origin.IMPORTED)


def noise(seconds, channels=2):
    info = mne.create_info([f"A{n + 1}" for n in range(channels)], 1000, "seeg")
    samples = np.random.default_rng(0).normal(0, 3e-5, (channels, seconds * 1000))
    return mne.io.RawArray(samples, info, verbose="error")


@pytest.fixture
def paused(tmp_path):
    """One second, a gap of ten, and one more."""
    np.arange(2000, dtype="<i2").tofile(tmp_path / "r.eeg")
    (tmp_path / "r.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\nDataFile=r.eeg\n"
        "MarkerFile=r.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=1\n"
        "SamplingInterval=1000\n[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\nCh1=A1,,1,uV\n"
    )
    (tmp_path / "r.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        "[Marker Infos]\nMk1=New Segment,,1,1,0,20200101100000000000\n"
        "Mk2=New Segment,,1001,1,0,20200101100011000000\n"
    )
    with open_recording(tmp_path / "r.vhdr") as recording:
        yield recording


@pytest.mark.parametrize("suffix", [".vmrk", ".txt"])
def test_marks_around_a_gap_are_on_the_same_samples_in_mne(paused, tmp_path, suffix):
    times = [(950_000, 1_000_000), (11_000_000, 11_050_000), (11_500_000, 11_550_000)]
    path = tmp_path / f"out{suffix}"
    write_marks(path, ripples(times), paused)
    notes = mne.read_annotations(path, sfreq=1000)
    samples = mne.io.read_raw(paused.path, verbose="error").get_data()[0] * 1e6
    for (start, stop), note in zip(times, notes, strict=True):
        theirs = samples[round(note["onset"] * 1000) :][: round(note["duration"] * 1000)]
        assert theirs == pytest.approx(paused.read("A1", start / 1e6, stop / 1e6))
    assert spans(path, paused) == times


@pytest.mark.parametrize("suffix", [".txt", ".csv"])
def test_a_cropped_undated_fif_keeps_its_marks_both_ways(tmp_path, suffix):
    raw = noise(10).set_annotations(mne.Annotations([4], [0.05], ["ripple"], ch_names=[["A1"]])).crop(3)
    raw.save(tmp_path / "r_raw.fif", verbose="error")
    raw.annotations.save(path := tmp_path / f"notes{suffix}")
    with open_recording(tmp_path / "r_raw.fif") as recording:
        times = [(1_000_000, 1_050_000)]
        assert spans(path, recording) == times
        write_marks(out := tmp_path / "out.txt", ripples(times), recording)
        assert spans(out, recording) == times
    assert raw.set_annotations(mne.read_annotations(out)).annotations.onset == [4]


def annotation_file(path, start):
    with pyedflib.EdfWriter(str(path), 0) as writer:
        writer.setStartdatetime(start)
        writer.writeAnnotation(2, 0.05, "ripple@@A1")
    content = path.read_bytes()
    record = b"+0.25\x14\x14\0+2\x150.05\x14ripple@@A1\x14\0"
    path.write_bytes(content[:512] + record.ljust(len(content) - 512, b"\0"))
    return path


@pytest.mark.parametrize(("late", "onset"), [(0, 2_000_000), (9, 11_000_000), (10**8, 1_750_000)])
def test_an_edf_annotation_file_counts_from_its_own_start(paused, tmp_path, late, onset):
    path = annotation_file(tmp_path / "notes.edf", datetime(2020, 1, 1, 10) + timedelta(seconds=late))
    assert spans(path, paused) == [(onset, onset + 50_000)]


def test_a_damaged_edf_header_has_a_start_or_none(tmp_path):
    path = annotation_file(tmp_path / "notes.edf", datetime(2020, 1, 1, 10))
    whole, chance = path.read_bytes(), random.Random(0)
    for _ in range(300):
        content = bytearray(whole[: chance.choice([200, 300, 520, 9999])])
        for _ in range(12):
            content[chance.randrange(len(content))] = chance.choice(b"09-+. \0\xff")
        path.write_bytes(content)
        assert isinstance(start_of(path), datetime | None)


@pytest.mark.parametrize("naming", ["neuromag", "bids"])
def test_a_split_fif_is_one_member_of_a_cohort(tmp_path, naming):
    noise(40, 16).save(tmp_path / "a_ieeg.fif", split_size="2MB", split_naming=naming, verbose="error")
    sizes = [path.stat().st_size for path in tmp_path.iterdir()]
    noise(1).save(tmp_path / "b_raw.fif", verbose="error")
    (tmp_path / "b_raw-1.fif").write_bytes((tmp_path / "b_raw.fif").read_bytes())
    first, *others = find_cohort(tmp_path).members
    assert len(sizes) > 1
    assert (first.size, len(others)) == (sum(sizes), 2)


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("Channel\tType\tStart (ms)\tEnd (ms)\n\t\tms\tms\nA1\tripple\t250\t295", (250_000, 295_000)),
        (f"{HEADER}\n1.0\t2.5\tartifact\tA1", (1_000_000, 3_500_000)),
    ],
)
def test_a_unit_that_the_table_states_needs_no_question(paused, tmp_path, text, times):
    (path := tmp_path / "sub-1_events.tsv").write_text(text)
    assert spans(path, paused) == [times]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Start (s)\tEnd (s)\nms\tms\n1\t2", "wrong unit"),
        (HEADER + "\tx" * 300, "too many columns"),
        (HEADER + "\n" * (text_tables.MOST_ROWS + 1), "1,100,000 rows"),
        (HEADER + "\n1\t2\t3\t4\t5\t6\t7\t8\t9" * 900_000, "8,000,000 cells"),
    ],
    ids=["units", "columns", "rows", "cells"],
)
def test_a_refusal_names_its_cause(paused, tmp_path, text, cause):
    (path := tmp_path / "marks.tsv").write_text(text)
    with pytest.raises(HfoDeskError, match=cause):
        spans(path, paused)


def test_rows_past_a_workbooks_last_are_not_dropped(paused, tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "WORKBOOK_ROWS", 2)
    book = Workbook()
    for row in [HEADER.split(), *[[0.5, 0.05, "ripple", "A1"]] * 2]:
        book.active.append(row)
    book.save(path := tmp_path / "marks.xlsx")
    with pytest.raises(HfoDeskError, match="limit of 2 rows"):
        spans(path, paused)


@pytest.mark.parametrize("heading", ["duration (s)", "duration (ms)", "end (samples)"])
@pytest.mark.parametrize("sign", ".,")
def test_a_table_read_at_once_gives_what_its_rows_give(paused, tmp_path, heading, sign):
    chance = random.Random(0)
    low = 5000 if "end" in heading else 1
    rows = [f"{chance.uniform(0, 4):.7f}\t{low + chance.random():.7f}\tripple\tA1" for _ in range(300)]
    text = "\n".join([f"onset (s)\t{heading}\tkind\tchannel", *rows]).replace(".", sign)
    (whole := tmp_path / "whole.tsv").write_text(text)
    (by_row := tmp_path / "by_row.tsv").write_text(text.replace("\n", "\n+"))
    assert spans(whole, paused) == spans(by_row, paused)
