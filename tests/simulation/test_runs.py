"""Workers, folders and the command line: a run survives what befalls it."""

import csv
import importlib
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import joblib
import numpy as np
import psutil
import pytest
from scipy import stats
from typer.testing import CliRunner

import mapp
from mapp.cli import app
from mapp.simulation import folder, workers
from mapp.simulation.progress import status

SMALL = {"experiments": 5, "rounds": 20, "histories": 3}
TINY = "--market beta --bidders 4 --experiments 3 --rounds 10 --jobs 1".split()  # noqa: SIM905


def run(*arguments):
    return CliRunner().invoke(app, ["experiment", *map(str, arguments)])


def wait_until(condition):
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.02)
    raise AssertionError("waited two minutes in vain")


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def unfinished(monkeypatch):
    """Save the time of drawing figures, in tests of what comes before."""
    monkeypatch.setattr(folder.Folder, "finish", lambda *_: None)


@pytest.fixture
def ran(monkeypatch):
    """The chunks that this process has run."""
    places, real = [], workers.run_chunk

    def spy(plan, *place):
        places.append(place)
        return real(plan, *place)

    monkeypatch.setattr(workers, "run_chunk", spy)
    return places


def shaded(by=1.0, bug=0.0):
    """Make an estimator as a notebook would: no worker can import it."""

    @dataclass(kw_only=True)
    class Shaded(mapp.Estimator):
        share: float

        def demand(self, bids):
            price = self.share * bids.mean(axis=1, keepdims=True) + bug
            return mapp.Demand(price, np.ones(1))

    return Shaded(share=by)


def gamma(scale=2.0):
    return mapp.Market.from_scipy(
        lambda a: stats.gamma(a, scale=scale), 0, 30, a=(2, 4)
    )


def test_results_are_the_same_for_any_number_of_workers():
    arguments = ["beta", gamma()], [4, 9], ["kde", "rde", shaded()]
    one, two = (mapp.experiment(*arguments, jobs=j, **SMALL) for j in (1, 2))
    assert one.cells == two.cells
    for first, second in zip(one.cells, two.cells, strict=True):
        assert np.array_equal(first.regrets, second.regrets)


MODULE = """
import warnings
import numpy as np
import mapp

class Fixed(mapp.Estimator):
    def demand(self, bids):
        warnings.warn("from a worker", RuntimeWarning)
        return mapp.Demand(np.array([{price}]), np.ones(1))
"""


def test_workers_run_the_callers_code_and_obey_her_filters(
    tmp_path, monkeypatch
):
    def posted():
        with pytest.warns(RuntimeWarning, match="from a worker"):
            ran = mapp.experiment("beta", 4, module.Fixed(), jobs=2, **SMALL)
        return ran.cells[0].posted_price

    monkeypatch.syspath_prepend(tmp_path)
    path = tmp_path / "hers.py"
    path.write_text(MODULE.format(price="3.0"))
    module = importlib.import_module("hers")
    path.write_text(MODULE.format(price="4.25"))
    assert posted() == 3  # edited, but not yet reloaded
    importlib.reload(module)
    with joblib.parallel_config(backend="multiprocessing"):
        assert posted() == 4.25


def test_what_cannot_be_sent_to_a_worker_is_named():
    class Locked(mapp.ECDF):
        lock = threading.Lock()

    with pytest.raises(mapp.InputError, match=r"lock.*jobs=1"):
        mapp.experiment("beta", 4, Locked(), jobs=2, **SMALL)


def test_workers_end_with_a_run_that_is_terminated(tmp_path):
    arguments = "--market beta --experiments 400 --histories 400 --jobs 2"
    command = [sys.executable, "-m", "mapp", "experiment", *arguments.split()]
    with subprocess.Popen([*command, "--out", tmp_path]) as process:
        wait_until(lambda: list(tmp_path.glob("chunks/*.json")))
        children = psutil.Process(process.pid).children()
        process.terminate()

    def gone(child):
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert len(children) >= 2
    wait_until(lambda: all(map(gone, children)))


def test_a_killed_run_resumes_from_its_finished_chunks(tmp_path, ran):
    arguments = "--market beta --bidders 50 --method rde --experiments 12"
    arguments = [*arguments.split(), "--rounds", "2500", "--jobs", "1"]
    command = [sys.executable, "-m", "mapp", "experiment", *arguments]
    with subprocess.Popen([*command, "--out", tmp_path]) as process:
        wait_until(lambda: list(tmp_path.glob("chunks/*.json")))
        process.kill()
    done = len(list(tmp_path.glob("chunks/*.json")))
    assert done < 12 and not (tmp_path / "cells.csv").exists()

    resumed = run(*arguments, "--json", "--out", tmp_path)
    assert len(ran) == 12 - done
    assert f"resuming: {done} of 12" in resumed.stderr
    assert resumed.stdout == run(*arguments, "--json").stdout


def test_only_a_damaged_chunk_is_run_again(tmp_path, ran, unfinished):
    first = mapp.experiment(gamma(), 4, shaded(), out=tmp_path, **SMALL)
    path = tmp_path / "chunks" / "0-1.json"
    path.write_bytes(path.read_bytes()[:200])
    ran.clear()
    again = mapp.experiment(gamma(), 4, shaded(), out=tmp_path, **SMALL)
    assert ran == [(0, 1)] and again.cells == first.cells


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ({"seed": 1}, "seed was 0 and is now 1"),
        ({"rounds": 21}, "rounds was 20"),
        ({"experiments": 6}, "experiments was 5"),
        ({"histories": 2}, "histories was 3"),
        ({"groups": 3}, "groups was 2"),
        ({"bidders": 5}, r"bidders was \[4\]"),
        ({"history_size": "9x9"}, "history_sizes.pooled"),
        ({"methods": [shaded(by=0.9), "pooled"]}, "shaded.share was 1.0"),
        ({"methods": [shaded(bug=0.01), "pooled"]}, "shaded behaves"),
        ({"markets": gamma(scale=2.1)}, "own behaves differently"),
    ],
)
def test_other_settings_are_refused(tmp_path, change, told, unfinished):
    settings = SMALL | {"markets": gamma(), "bidders": 4, "out": tmp_path}
    settings["methods"] = [shaded(), "pooled"]
    mapp.experiment(**settings)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.json")}
    with pytest.raises(mapp.InputError, match=told):
        mapp.experiment(**settings | change)
    assert all(path.read_bytes() == old for path, old in before.items())


def test_a_stray_chunk_is_refused_without_its_manifest(tmp_path, unfinished):
    mapp.experiment("beta", 4, "ecdf", out=tmp_path, **SMALL)
    (tmp_path / "manifest.json").unlink()
    with pytest.raises(mapp.InputError, match="made with other settings"):
        mapp.experiment("beta", 4, "ecdf", out=tmp_path, seed=1, **SMALL)
    # The refusal must not have claimed the folder for the wrong settings.
    assert mapp.experiment("beta", 4, "ecdf", out=tmp_path, **SMALL).cells


@pytest.mark.parametrize("name", ["cells.csv", "manifest.json"])
def test_somebody_elses_file_is_never_written_over(tmp_path, name):
    (tmp_path / name).write_text('{"mine": 1}')
    result = run(*TINY, "--out", tmp_path)
    assert result.exit_code == 2 and name in result.stderr
    assert (tmp_path / name).read_text() == '{"mine": 1}'


def test_out_holds_tidy_tables_figures_and_a_manifest(tmp_path):
    market = mapp.Market.from_sample([1, 2, 5], name="=../$a_$ 市")
    methods = {"_mine $": shaded(), "pooled": "pooled"}
    results = mapp.experiment(
        [market, "beta"], 4, methods, seed=7, out=tmp_path, **SMALL
    )
    cells = rows_of(tmp_path / "cells.csv")
    each = rows_of(tmp_path / "experiments.csv")
    assert cells[0]["market"] == "'=../$a_$ 市"
    assert cells[-1]["note"] == "simulated values"
    means = np.reshape([float(row["regret"]) for row in each], (4, 5)).mean(1)
    assert np.allclose(means, [float(row["mean_regret"]) for row in cells])
    assert np.allclose(means, [cell.mean_regret for cell in results.cells])

    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert manifest["finished"] and manifest["settings"]["seed"] == 7
    assert manifest["versions"]["numpy"] == np.__version__
    figures = {path.name for path in (tmp_path / "figures").iterdir()}
    assert figures == {
        "curves.png",
        "histograms-beta.png",
        "histograms-market-1.png",
    }
    kinds = {path.suffix for path in tmp_path.rglob("*") if path.is_file()}
    assert kinds == {".csv", ".json", ".png", ".tex"}


def test_json_follows_the_contract_without_real_data(monkeypatch):
    monkeypatch.delenv("MAPP_DATA", raising=False)
    result = run("--experiments", 2, "--rounds", 5, "--jobs", 1, "--json")
    cells = json.loads(result.stdout)["cells"]
    assert len(cells) == 4 * 4 * 4 and "8 of 8 chunks" in result.stderr
    assert {"market", "bidders", "method"} < cells[0].keys()
    assert all(c["mean_regret"] > 0 < c["standard_error"] for c in cells)


def test_the_table_shows_the_same_figures_as_python():
    shown = run(*TINY, "--method", "myerson", "--method", "myerson").stdout
    results = mapp.experiment("beta", 4, "myerson", experiments=3, rounds=10)
    assert shown.count(results.lines()[1][3]) == 1 and "simulated" in shown


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--fcc results.csv", "--market aws3"),
        ("--market aws3 --fcc missing.csv", "missing.csv"),
        ("--history-size 200", "200x200"),
        ("--bidders 0", "bidders"),
        (f"--out {Path(__file__).name}", "not a folder"),
    ],
)
def test_bad_input_exits_2(arguments, cause, monkeypatch):
    monkeypatch.delenv("MAPP_DATA", raising=False)
    monkeypatch.chdir(Path(__file__).parent)
    result = run(*TINY, *arguments.split())
    assert result.exit_code == 2 and cause in result.stderr


@pytest.mark.filterwarnings("ignore::mapp.InputWarning")
def test_aws3_is_labelled_and_counted_in_dollars(tmp_path, monkeypatch):
    (tmp_path / "aws3_block_g.csv").write_text("bid\n100\n100\n100\n1000\n")
    monkeypatch.setenv("MAPP_DATA", str(tmp_path))
    results = mapp.experiment("aws3", 400, "ecdf", **SMALL)
    # Both scales post the top bid, which is best in dollars too: $250.
    assert results.cells[0].dollar_regret == 0
    assert "block G is real" in repr(results)
    few = mapp.experiment("aws3", 2, "ecdf", experiments=20).cells[0]
    # Two low bids, 9 times in 16, post $100 and lose $150.
    assert (
        abs(few.dollar_regret - 150 * 9 / 16) < 4 * few.dollar_standard_error
    )


def test_aws3_needs_no_data_and_writes_the_papers_table(tmp_path, monkeypatch):
    monkeypatch.delenv("MAPP_DATA", raising=False)
    line = "--paper --market aws3 --method rde --bidders 10 --experiments 2"
    result = run(*line.split(), "--jobs", 1, "--out", tmp_path)
    assert "all six blocks are read from the paper's figure" in result.stdout
    row = rows_of(tmp_path / "blocks.csv")[2]
    assert list(row.values())[:4] == ["G", "4286", "6.91", "20.54"]
    assert (tmp_path / "figures" / "blocks.png").stat().st_size


def test_time_left_comes_from_this_runs_pace():
    assert (
        status(60, 100, 10, 30) == "60 of 100 chunks done, about 0:02:00 left"
    )


def test_a_scheduler_that_is_not_there_is_reported(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:  # holds a port, and does not listen on it
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(mapp.InputError, match="cannot reach"):
            mapp.experiment("beta", 4, "ecdf", scheduler=address, **SMALL)


@pytest.mark.filterwarnings("ignore:from a worker")
def test_a_cluster_finishes_after_a_worker_is_killed(
    tmp_path, unfinished, monkeypatch
):
    distributed = pytest.importorskip("distributed")
    log, gate = tmp_path / "log", tmp_path / "gate"
    log.mkdir()

    class Gated(mapp.ECDF):
        """Holds each worker in its second chunk until the gate opens."""

        def fit(self, history):
            mine = log / str(os.getpid())
            with mine.open("a") as file:
                file.write(".")
            while mine.stat().st_size > 1 and not gate.exists():
                time.sleep(0.02)
            return self

    def start(stack, program, *more):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}"]
        process = subprocess.Popen(
            [
                *command,
                *more,
                *("--host", "127.0.0.1", "--no-dashboard"),
                *("--dashboard-address", "127.0.0.1:0"),
                *("--scheduler-file", tmp_path / "scheduler.json"),
            ],
            env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)},
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        return process

    def held(worker):
        mine = log / str(worker.pid)
        return mine.exists() and mine.stat().st_size == 2

    # Neither the scheduler nor its workers can import this.
    (tmp_path / "only_here.py").write_text(MODULE.format(price="3.0"))
    monkeypatch.syspath_prepend(tmp_path)
    unknown = importlib.import_module("only_here").Fixed()
    arguments = "beta", 10, ["rde", Gated(), unknown]
    settings = {"experiments": 10, "rounds": 50}
    with ThreadPoolExecutor(1) as thread, ExitStack() as stack:
        start(stack, "scheduler", "--port", "0")
        alone = "--no-nanny", "--nthreads", "1"
        pair = [start(stack, "worker", *alone) for _ in range(2)]
        path = tmp_path / "scheduler.json"
        address = wait_until(lambda: folder.read_json(path))["address"]
        assert address.startswith("tcp://127.0.0.1:")
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        running = thread.submit(
            mapp.experiment, *arguments, scheduler=address, **settings
        )
        wait_until(lambda: all(map(held, pair)))
        pair[0].kill()
        assert pair[0].wait() == -signal.SIGKILL and not running.done()
        gate.touch()
        results = running.result(timeout=120)

    assert (log / str(pair[1].pid)).stat().st_size >= 9
    assert results.cells == mapp.experiment(*arguments, **settings).cells
