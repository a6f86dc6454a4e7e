"""A study written by an earlier release gives the answers that the release gave.

That release wrote both fixtures, so never regenerate them. The recording, marks and verdicts are simulated.
Stability needs minutes of marks, so it also has long.edf, whose signal is only a repeating wave.
The sidecars' version and checksum are left out of the answers.
"""

import csv
import json
import shutil
from fnmatch import fnmatchcase
from pathlib import Path

import pytest

FIXTURE = Path(__file__).parent / "fixtures" / "release-study"
ANSWERS = json.loads((FIXTURE / "answers.json").read_text("utf-8"))
STORE = Path("simulated.edf.hfodesk")

# Results that were corrected on purpose. Each key is as a failure prints it, and may hold a *:
#     "score rms/printed/channels/*/f1": "Why the release's value was wrong.",
CORRECTED = {
    "study.json/format_version": "Version 2 holds exclusions, which the release must not drop unseen.",
    "study.json/sites/*": "Version 2 adds whether the channel was resected.",
    "export */settings/current": "A setting that is not set is left out.",
    "agreement of three/*/standing": "It is not known whether imported marks were blind.",
    **{
        f"score rms validated by B/printed/{key}": "An unfinished validation has no scores."
        for key in (
            "averaged/*",
            "rkd",
            *(f"*/{name}" for name in ("sensitivity", "fpr", "fdr", "kappa", "f1")),
        )
    },
    "rates */interval*": "Intervals allow for bursts, and a zone's is over its channels.",
    "rates */onset_zone/*/rate": "A zone's rate is the mean over its channels.",
    (
        "rates rms validated by ?/printed/channels/B1-B2/*ripple"
    ): "Only its own unclassified marks cost a channel these.",
    **{
        f"rates rms validated by B/printed/{key}": "Unfinished verdicts in time order rank nothing."
        for key in ("channels/*/rank", "channels/*/phi", "onset_zone")
    },
    "*/table/cycles/*": "Cycles are counted, not worked out from the mark's length.",
    "*/table/peak_hz/*": "It is that of the counted cycles.",
    "stability long/printed/verdict": "A pass says only that no drift was found.",
}


def number_or_text(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def written():
    """The table that a command wrote, by column, and its sidecar."""
    with Path("out.tsv").open(encoding="utf-8", newline="") as file:
        columns = zip(*csv.reader(file, delimiter="\t"), strict=True)
        table = {heading: list(map(number_or_text, cells)) for heading, *cells in columns}
    return {"table": table, "sidecar": json.loads(Path("out.json").read_text("utf-8"))}


def differences(then, now, key):
    """New keys and new warnings are allowed; other new items in a list are not."""
    if any(fnmatchcase(key, pattern) for pattern in CORRECTED):
        return
    if key.endswith(("/warnings", "/notes")):
        yield from (f"{key}: lost {warning!r}" for warning in then if warning not in now)
    elif isinstance(then, dict) and isinstance(now, dict):
        for name, value in then.items():
            yield from differences(value, now.get(name, "<missing>"), f"{key}/{name}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for place, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{key}/{place}")
    elif not is_same(then, now, key):
        yield f"{key}: was {then!r}, is {now!r}"


def is_same(then, now, key):
    if key.endswith("/file") and isinstance(now, str):
        return Path(then) == Path(now)
    return now == (pytest.approx(then, rel=1e-9, abs=1e-12) if isinstance(then, float) else then)


@pytest.fixture(autouse=True)
def unpacked(tmp_path, monkeypatch):
    shutil.unpack_archive(FIXTURE / "simulated-study.zip", tmp_path)
    monkeypatch.chdir(tmp_path)


def stored():
    return {path.name: path.read_bytes() for path in STORE.iterdir() if path.suffix != ".lock"}


@pytest.mark.parametrize("case", ANSWERS)
def test_a_command_gives_the_answers_of_the_release(cli, case):
    then, before = ANSWERS[case], stored()
    now = {"command": then["command"], "printed": cli(*then["command"], "--json")}
    if "table" in then:
        now |= written()
    assert not (found := list(differences(then, now, case))), "\n".join(found)
    assert stored() == before


def test_saving_the_study_keeps_what_the_release_stored(cli):
    then = json.loads(stored()["study.json"])
    cli("study", "simulated.edf", "--channels", "A1-A2")
    now = json.loads(stored()["study.json"])
    assert not list(differences({**then, "channels": ["A1-A2"]}, now, "study.json"))
