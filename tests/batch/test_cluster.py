"""Every process here listens on, and speaks to, the loopback address alone."""

import json
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from hfodesk import open_study
from hfodesk.batch import cluster
from hfodesk.batch.cohort import find_cohort
from hfodesk.batch.recipe import Recipe
from hfodesk.batch.recording import Outcome, Status, process
from tests.cohorts import copies, layer_files
from tests.layers import rows_of

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def until(condition):
    end = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < end, "timed out"
        time.sleep(0.01)
    return found


@pytest.fixture
def start(tmp_path):
    pytest.importorskip("distributed")
    with ExitStack() as stack:

        def run(program, *words):
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOOPBACK, *words]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
            stack.callback(process.kill)
            return process

        yield run


@pytest.fixture
def closed_port():
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{own.getsockname()[1]}"


def test_a_cluster_that_loses_a_worker_gives_the_local_results(start, edf, tmp_path, cli):
    from distributed import Client

    names = [f"{number}.edf" for number in range(8)]
    folder, about = copies(edf, tmp_path / "cohort", names), tmp_path / "scheduler.json"
    start("scheduler", "--port", "0", "--scheduler-file", about)
    address = json.loads(until(lambda: about.exists() and about.read_text()))["address"]
    assert address.startswith("tcp://127.0.0.1:")
    options = (address, "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path)
    doomed, _ = (start("worker", *options, "--name", name) for name in ("doomed", "other"))

    def batch(name, *words):
        return cli("batch", folder, "--store", tmp_path / name, "-o", tmp_path / f"{name}.tsv", *words)

    with Client(address, set_as_default=False) as watcher, ThreadPoolExecutor(1) as thread:
        watcher.wait_for_workers(2, timeout=90)
        workers = watcher.scheduler_info()["workers"]
        place = next(place for place, worker in workers.items() if worker["name"] == "doomed")
        running = thread.submit(batch, "cluster", "--scheduler", address)
        until(lambda: layer_files(tmp_path / "cluster") and watcher.processing()[place])
        doomed.kill()
        assert len(layer_files(tmp_path / "cluster")) < len(names)
        running.result(90)
        assert len(watcher.nthreads()) == 1
    batch("local", "--jobs", 1)
    assert (tmp_path / "cluster.tsv").read_text() == (tmp_path / "local.tsv").read_text()
    for name in names:
        held = []
        for where in ("cluster", "local"):
            with open_study(folder / name, tmp_path / where / f"{name}.hfodesk") as study:
                (info,) = study.layers()
                held.append(rows_of(study.layer(info.name).marks))
        assert held[0] == held[1] != []


def test_an_unreachable_scheduler_is_named(edf, cli, closed_port, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_S", 0.3)
    message = cli("batch", edf.parent, "--scheduler", closed_port, fails=True)
    assert f"No Dask scheduler answers at {closed_port}" in message
    assert not layer_files(edf.parent)


def test_a_missing_extra_is_named(edf, cli, closed_port, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "hfodesk[dask]" in cli("batch", edf.parent, "--scheduler", closed_port, fails=True)


def test_a_workers_word_is_not_enough(edf, monkeypatch):
    [member], recipe = find_cohort(edf.parent, None).members, Recipe("rms")

    def result_of(outcome):
        future = SimpleNamespace(cancelled=lambda: False, result=lambda: outcome)
        return cluster._result(future, member, recipe, "")

    assert "not in the study here" in result_of(Outcome(member, Status.DONE)).error
    with monkeypatch.context() as patch:
        patch.setattr("hfodesk.detectors.energy.rms.RmsDetector.version", 0)
        older = process(member, recipe)
    assert (older.status, result_of(older).status) == (Status.DONE, Status.FAILED)
    assert result_of(process(member, recipe)).status is Status.DONE
