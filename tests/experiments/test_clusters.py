"""Workers that pause or leave, on a cluster of threads that listens on loopback."""

import re
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest
from distributed import LocalCluster, Status

from reknit import InputError, InputWarning
from reknit.experiments.batch import pool, worker_status

BEGUN, MAY_END = threading.Event(), threading.Event()


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    monkeypatch.setattr(worker_status, "_PATIENCE", 0)
    monkeypatch.setattr(pool, "_POLL", 0.01)
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        memory_limit=0,
        local_directory=tmp_path,
    ) as cluster:
        yield cluster


def until(condition):
    while not condition():
        threading.Event().wait(0.01)


def pause(cluster, worker):
    """As Dask's memory monitor does."""
    worker.loop.add_callback(setattr, worker, "status", Status.paused)
    until(lambda: cluster.scheduler.workers[worker.address].status == Status.paused)


def result(workers):
    while not (finished := list(workers.finished())):
        pass
    return finished[0]


def long_run():
    BEGUN.set()
    return MAY_END.wait(60)


def test_when_every_worker_is_paused_the_batch_stops(cluster):
    for worker in cluster.workers.values():
        pause(cluster, worker)
    with (
        pool.Pool(scheduler=cluster.scheduler_address) as workers,
        pytest.raises(InputError, match=r"paused every worker.*finished runs are kept"),
    ):
        workers.submit("size", abs, -1)


def test_a_paused_worker_may_finish_its_run(cluster):
    with pool.Pool(scheduler=cluster.scheduler_address) as workers:
        workers.submit("long", long_run)
        assert BEGUN.wait(60)
        states = cluster.scheduler.workers.values()
        until(lambda: any(each.metrics.get("task_counts", {}).get("executing") for each in states))
        for worker in cluster.workers.values():
            pause(cluster, worker)
        with pytest.warns(InputWarning, match="paused a worker"):
            until(lambda: list(workers.finished()) or workers.size == 0)
        assert not workers.has_room()
        MAY_END.set()
        assert result(workers) == ("long", True)


def test_a_run_that_reaches_a_worker_as_it_pauses_goes_to_another(cluster):
    cluster.sync(cluster.scheduler.extensions["stealing"].stop)
    first, second = cluster.workers.values()
    pause(cluster, second)
    first.state.running = False  # It has paused, and the scheduler has yet to hear of it.
    with pool.Pool(scheduler=cluster.scheduler_address) as workers:
        with pytest.warns(InputWarning, match="paused a worker"):
            workers.submit("size", abs, -3)
        until(lambda: len(first.state.ready) == 2)  # The pool sends a task of its own too.
        pause(cluster, first)
        second.loop.add_callback(setattr, second, "status", Status.running)
        until(lambda: cluster.scheduler.running)
        assert result(workers) == ("size", 3)
        assert workers.size == 1


def test_the_loss_of_the_last_worker_is_announced_and_a_new_one_goes_on(cluster):
    with pool.Pool(scheduler=cluster.scheduler_address) as workers:
        workers.submit("before", abs, -1)
        assert result(workers) == ("before", 1)
        cluster.scale(0)
        until(lambda: not cluster.scheduler.workers)
        workers.submit("after", abs, -2)
        with pytest.warns(InputWarning, match="walltime"):
            until(lambda: list(workers.finished()) or workers.size == 0)
        cluster.scale(1)
        assert result(workers) == ("after", 2)


def test_the_manuals_slurm_script_is_closed_to_others_and_outlasts_its_jobs(monkeypatch):
    manual = (Path(__file__).parents[2] / "docs" / "experiments.md").read_text(encoding="utf-8")
    slurm, run = MagicMock(), MagicMock(side_effect=[subprocess.TimeoutExpired("reknit", 1), None])
    slurm.return_value.__enter__.return_value.security = SimpleNamespace(
        tls_ca_file="authority", tls_client_cert="certificate", tls_client_key="key"
    )
    monkeypatch.setitem(sys.modules, "dask_jobqueue", SimpleNamespace(SLURMCluster=slurm))
    monkeypatch.setattr(subprocess, "run", run)
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], {})
    assert slurm.call_count == run.call_count == 2
    asked = slurm.call_args.kwargs
    assert run.call_args.kwargs["timeout"] < 3600 * int(asked["walltime"].partition(":")[0])
    assert (asked["security"], asked["interface"]) == (True, "ib0")
    assert asked["scheduler_options"]["dashboard_address"] == asked["worker_extra_args"][-1] == "127.0.0.1:0"
