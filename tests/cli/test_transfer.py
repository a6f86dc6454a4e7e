from tests.layers import rows_of


def test_a_preview_stores_nothing_and_options_settle_its_doubts(cli, edf, study, tmp_path):
    path = tmp_path / "marks.csv"
    path.write_text("from;to;note\n2001;2101;blip\n9999999;9999999;blip\n")
    seen = cli("import", edf, path, "--preview", "--json")
    assert (seen["options"]["onset"], seen["options"]["unit"], study.layers()) == ("from", None, [])
    assert "--unit" in cli("import", edf, path, "--preview")
    assert "--layer" in cli("import", edf, path, fails=True)
    options = [
        "--unit",
        "samples",
        "--first-sample",
        "1",
        "--kind",
        "note",
        "--map",
        "blip=spike",
        "--default-channel",
        "A1-A2",
    ]
    assert "row 3" in cli("import", edf, path, "--layer", "A", *options, fails=True)
    cli("import", edf, path, "--layer", "A", *options, "--skip-bad-rows")
    assert rows_of(study.layer("A").marks) == [("A1-A2", 1_000_000, 1_050_000, "spike")]


def test_overwrite_replaces_an_export_but_never_the_recording(cli, edf, reviewed, tmp_path):
    before = edf.read_bytes()
    words = ("export", edf, "A", "--no-measurements", "--overwrite", "-o")
    assert "never written over" in cli(*words, edf, fails=True)
    assert edf.read_bytes() == before
    for _ in range(2):
        assert cli(*words, tmp_path / "a.edf", "--json")["marks"] == len(reviewed.layer("A").marks)


def test_a_cure_names_its_flag_and_the_label_that_needs_it(cli, edf, tmp_path):
    (tmp_path / "m.tsv").write_text("onset\tduration\tchannel\ttrial_type\n1\t0.05\tA1-A2\todd one\n")
    message = cli("import", edf, tmp_path / "m.tsv", "--layer", "A", fails=True)
    assert '(--map "odd one"=KIND)' in message
    assert message.endswith("skip them (--skip-bad-rows).\n")
