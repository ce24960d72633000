"""Reknit as a guest in someone else's program: threads, processes, signals, disks and exit."""

import errno
import gc
import multiprocessing
import signal
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import redirect_stdout
from functools import partial

import numba
import pytest
from numba.core import event

import reknit
from reknit.cli import main
from reknit.cli.interruption import Interruption
from reknit.support.jit.decorators import kernel

SOLVE = partial(reknit.solve, iterations=20, workers=2)
START_METHODS = [name for name in ("fork", "spawn") if name in multiprocessing.get_all_start_methods()]
WAYS = [{"method": "auto"}, {"method": "exact"}, {"crews": 2}]

EXIT_DURING_A_PROOF = """
import atexit, threading
atexit.register(lambda: print([t.name for t in threading.enumerate() if t.name == "reknit-search"]))
import highspy, reknit

started, run = threading.Event(), highspy.Highs.run
highspy.Highs.run = lambda self: (started.set(), run(self))[1]
problem = reknit.generate(300, objective="lateness", seed=1)
options = {"method": "exact", "workers": 1}
threading.Thread(target=reknit.solve, args=(problem,), kwargs=options, daemon=True).start()
started.wait()
"""


@pytest.fixture(scope="module")
def problem():
    return reknit.generate(40, objective="lateness", seed=1)


@pytest.fixture
def ctrl_c_raises():
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)


class CtrlCInAFinaliser:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)


def schedules(pool, problem):
    with pool:
        plans = [pool.submit(SOLVE, problem, **way) for way in WAYS * 2]
        return [plan.result().schedule for plan in plans]


@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
@pytest.mark.parametrize("kind", ["threads", *START_METHODS])
def test_threads_and_processes_find_the_same_plans(problem, kind):
    alone = [SOLVE(problem, **way).schedule for way in WAYS]
    if kind == "threads":
        pool = ThreadPoolExecutor(6)
    else:
        pool = ProcessPoolExecutor(1, multiprocessing.get_context(kind))
    assert schedules(pool, problem) == alone * 2


@pytest.mark.parametrize("way", WAYS)
def test_a_callback_that_raises_ends_the_search(way):
    seen = []

    def callback(progress):
        seen.append(progress)
        if len(seen) == 2:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        reknit.solve(reknit.generate(200, objective="lateness"), time_limit=1000, callback=callback, **way)
    join_searches()
    assert len(seen) == 2


@pytest.mark.parametrize("way", WAYS)
def test_nothing_of_a_solve_is_kept(way):
    problem = reknit.generate(40, objective="lateness", seed=1)
    SOLVE(problem, **way)
    kept = weakref.ref(problem)
    del problem
    join_searches()
    gc.collect()
    assert kept() is None
    assert not [thing for thing in gc.get_objects() if type(thing).__name__ == "Highs"]


def join_searches():
    for thread in threading.enumerate():
        if thread.name.startswith(("reknit-search", "reknit-worker")):
            thread.join()


def test_no_search_is_running_when_the_interpreter_exits():
    done = subprocess.run([sys.executable, "-c", EXIT_DURING_A_PROOF], capture_output=True, text=True)
    assert (done.returncode, done.stdout.strip(), done.stderr) == (0, "[]", "")


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")
@pytest.mark.usefixtures("ctrl_c_raises")
def test_ctrl_c_is_not_lost_in_the_compiler(tmp_path, monkeypatch):
    class Interrupter(event.Listener):
        def on_start(self, _):
            CtrlCInAFinaliser()

        def on_end(self, _):
            pass

    monkeypatch.setenv("REKNIT_CACHE_DIR", str(tmp_path))
    halve = kernel(lambda number: number / 2)
    with event.install_listener("numba:compile", Interrupter()), pytest.raises(KeyboardInterrupt):
        halve(3)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert halve(3) == 1.5


INTERRUPTED_FIRST_COMPILATION = """
import collections, contextlib, signal, reknit
from reknit.support.jit.decorators import kernel
from reknit.support.jit.events import on_compile

signal.signal(signal.SIGINT, signal.default_int_handler)
reknit.solve(reknit.generate(9), "mst")
with contextlib.suppress(KeyboardInterrupt), on_compile(lambda: signal.raise_signal(signal.SIGINT)):
    print(kernel(lambda number: number / 2)(3))
Box = collections.namedtuple("Box", "content")
print(kernel(lambda number: Box(number).content)(3))
"""


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")
def test_ctrl_c_in_the_first_compilation_leaves_the_compiler_whole():
    reknit.solve(reknit.generate(9), "mst")  # So that the other process only loads these kernels.
    done = subprocess.run(
        [sys.executable, "-c", INTERRUPTED_FIRST_COMPILATION], capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("3\n", "")


def test_the_command_repeats_an_interrupt_that_was_lost():
    def work():
        CtrlCInAFinaliser()
        for _ in range(3000):
            threading.Event().wait(0.01)

    with Interruption() as interruption, pytest.raises(KeyboardInterrupt):
        work()
    assert interruption.signal == signal.SIGINT


@pytest.mark.parametrize("suffix", ["csv", "json", "html", "xlsx", "gpkg", "pdf"])
def test_a_full_disk_gives_one_message_and_keeps_the_old_file(tmp_path, suffix):
    resource = pytest.importorskip("resource")
    plan, path = SOLVE(reknit.generate(8)), tmp_path / f"plan.{suffix}"
    plan.write(path)  # Imports and compilation write files too, so they come before the limit.
    path.write_text("old")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, usual[1]))
    try:
        with pytest.raises(reknit.InputError, match="Cannot write"):
            plan.write(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_pipe_that_is_closed_on_windows_is_no_error(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.EINVAL, "Invalid argument")

    with (tmp_path / "pipe").open("w") as pipe:
        monkeypatch.setattr(pipe, "write", fail)
        with redirect_stdout(pipe), pytest.raises(SystemExit) as ending:
            main(["--version"])
    assert ending.value.code == 0
