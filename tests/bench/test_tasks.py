"""The runner of long jobs: order, resuming and local processes. test_sweep.py uses a cluster."""

import importlib
import os
import socket
import sys

import numpy as np
import pytest

from wristhar.errors import WristharError
from wristhar_bench.tasks import Runner, Task

JOBS = """
import os, pathlib
from wristhar.errors import DataError

def scale(factor, log, values):
    with open(log, "a") as stream:
        stream.write(f"{factor}\\n")
    if factor == 3 and pathlib.Path(log + ".broken").exists():
        raise DataError("three is refused")
    return {"sum": values.sum() * factor, "blob": bytes([factor]), "process": os.getpid()}

def die(number):
    os._exit(1)
"""


@pytest.fixture
def jobs(tmp_path, monkeypatch):
    (tmp_path / "some_jobs.py").write_text(JOBS)
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("some_jobs")
    del sys.modules["some_jobs"]


def scaling(jobs, log):
    return [Task(f"times {n}", jobs.scale, {"factor": n, "log": str(log)}) for n in (1, 2, 3, 4)]


def test_a_second_run_does_only_what_the_first_did_not_finish(jobs, tmp_path):
    log, broken = tmp_path / "log", tmp_path / "log.broken"
    runner = Runner(tmp_path / "kept")
    broken.touch()
    with pytest.raises(WristharError, match="three is refused"):
        runner.run(scaling(jobs, log), values=np.arange(4))
    broken.unlink()
    results = runner.run(scaling(jobs, log), values=np.arange(4))
    assert [(r["sum"], r["blob"]) for r in results] == [(6 * n, bytes([n])) for n in (1, 2, 3, 4)]
    assert log.read_text().split() == ["1", "2", "3", "3", "4"]


def test_other_data_a_damaged_result_and_fresh_all_run_again(jobs, tmp_path):
    log, folder = tmp_path / "log", tmp_path / "kept"
    task = scaling(jobs, log)[:1]
    Runner(folder).run(task, values=np.arange(4))
    next(folder.iterdir()).write_text('{"sum": ')
    assert Runner(folder).run(task, values=np.arange(4))[0]["sum"] == 6
    assert Runner(folder).run(task, values=np.arange(5))[0]["sum"] == 10
    Runner(folder, fresh=True).run(task, values=np.arange(5))
    Runner(folder).run(task, values=np.arange(5))
    assert len(log.read_text().split()) == 4


def test_local_processes_give_the_results_in_order(jobs, tmp_path):
    results = Runner(workers=2).run(scaling(jobs, tmp_path / "log"), values=np.arange(4))
    assert [r["sum"] for r in results] == [6, 12, 18, 24]
    assert os.getpid() not in {r["process"] for r in results}


def test_a_dead_process_is_a_clear_error(jobs):
    with pytest.raises(WristharError, match="fewer --workers"):
        Runner(workers=2).run([Task("die", jobs.die, {"number": n}) for n in (1, 2)])


def test_an_absent_scheduler_is_a_clear_error(jobs, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("wristhar_bench.tasks._CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        runner = Runner(scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(WristharError, match="no Dask scheduler"):
            runner.run(scaling(jobs, tmp_path / "log"), values=np.arange(4))
