import csv


def test_hard_cases_are_asked_for_from_the_keyboard(user, tmp_path):
    user.window.commands["simulate"].trigger()
    user.settle()
    user.type("1", into=user.dialog.fields["Channels"])
    user.press("Tab")
    user.type("30")
    user.type("8", into=user.dialog.fields["Lobed spikes a minute"])
    for text in ("2", "3"):
        user.press("Tab")
        user.type(text)
    user.press("Tab", "Down")
    user.click_text("Choose File…")
    user.pick_file(tmp_path / "hard.edf")
    user.sign_in("A")
    with (tmp_path / "hard_truth.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert sum(row["lobes"][0].isdigit() for row in rows) == 4
    assert sum(row["place_in_run"][0].isdigit() for row in rows) == 6
    assert {(float(row["hum"]), float(row["mains"])) for row in rows} == {(3, 60)}
