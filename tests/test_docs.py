"""The manual's commands and Python run as written, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import hfodesk
from hfodesk.cli.main import COMMANDS
from hfodesk.exchange.cells import write_table
from hfodesk.reporting.manual import page_html
from hfodesk.reporting.report import references
from hfodesk.simulate import Scenario, simulated_reviewer
from hfodesk.workflows.simulation.files import channel_names, write_simulation
from tests.layers import covering

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCKS = [
    found for page in PAGES for found in re.findall(r"```(\w*)\n(.*?)```", page.read_text("utf-8"), re.S)
]
# The one that needs a running cluster has a test of its own.
LINES = [
    line
    for _, block in BLOCKS
    for line in block.splitlines()
    if line.startswith("hfodesk ") and "--scheduler" not in line
]


@pytest.fixture
def night(tmp_path, monkeypatch):
    """The files that the manual's examples speak of."""
    monkeypatch.chdir(tmp_path)
    Path("cohort").mkdir()
    truth = write_simulation(Path("night.edf"), Scenario(channel_names(2), duration=20))
    shutil.copy("night.edf", "cohort")
    for path in ("night.edf", "cohort/night.edf"):
        with hfodesk.open_study(path) as study:
            for seed, name in enumerate("AB"):
                study.store.add(covering(study, name, simulated_reviewer(truth.marks, seed)))
            if path.startswith("cohort"):
                with hfodesk.validate(study, hfodesk.detect(study, name="island", jobs=1), "A") as validation:
                    validation.judge("accept")
    Path("positions.tsv").write_text("name\tx\ty\tz\nA1\t20\t-10\t-15\nA2\t25\t-10\t-15\nA3\t30\t-10\t-15\n")
    write_table(Path("marks.xlsx"), [("start", "end", "channel", "type"), (2000, 2060, "A1-A2", "HFO 2")])


@pytest.mark.parametrize("line", LINES)
def test_a_command_runs_as_written(night, cli, line):
    words = shlex.split(line, comments=True)[1:]
    assert cli(*words, *(["--jobs", "1"] if words[0] in ("batch", "compare", "detect") else [])).strip()


@pytest.mark.parametrize("code", [block for language, block in BLOCKS if language == "python"])
def test_python_runs_as_written(night, code):
    names = {"__name__": "__main__"}
    exec(code, names)
    assert {"seconds", "microvolts"} & set(names)


def test_the_public_interface_is_named_in_the_manual():
    text = (ROOT / "docs" / "interfaces.md").read_text("utf-8")
    assert [name for name in COMMANDS if f"`{name} " not in text] == []
    assert [name for name in hfodesk.__all__ if getattr(hfodesk, name) and name not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        if "://" in target:
            continue
        linked = page.parent / target if target else page
        assert linked.exists()
        headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M) if anchor else []
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
        ]


def test_the_architecture_names_only_files_that_exist():
    text = (ROOT / "docs" / "maintainers" / "architecture.md").read_text("utf-8")
    paths = re.findall(r"`((?!app|tests|\.ci)\w+/[\w/.]+)`", text)
    assert paths
    assert [path for path in paths if not (ROOT / "app" / "hfodesk" / path).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_renders_with_whole_tables(page):
    source = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)
    tables = re.findall(r"(?:^\|.*\n)+", source, re.M)
    html = page_html(page)
    assert html.count("<table>") == len(tables)
    # A line of text straight after a table would become a row of it.
    assert html.count("<tr>") == sum(table.count("\n") - 1 for table in tables)
    for table in tables:
        assert len({len(re.findall(r"(?<!\\)\|", line)) for line in table.splitlines()}) == 1, table
    for picture in re.findall(r'<img src="([^"]+)" alt="[^"]', html):
        assert (page.parent / picture).read_bytes().startswith(b"\x89PNG")


def test_every_page_can_be_reached_from_the_contents():
    reached, waiting = set(), [ROOT / "docs" / "index.md"]
    while waiting:
        reached.add(page := waiting.pop())
        links = re.findall(r'href="([^"#]+\.md)', page_html(page))
        waiting += {(page.parent / link).resolve() for link in links} - reached
    assert reached == set(PAGES[1:])


def test_the_manual_and_the_report_give_the_same_references():
    text = " ".join((ROOT / "docs" / "references.md").read_text("utf-8").split())
    assert [work for work in references._WORKS.values() if work not in text] == []
