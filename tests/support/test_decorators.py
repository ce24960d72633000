import subprocess
import sys
import time
from contextlib import ExitStack

from numba.core.compiler_lock import global_compiler_lock

from reknit.solvers.run import Clock
from reknit.support.jit import events as compiler

SOLVE_EVERYTHING = """
import reknit
from reknit.support.jit.events import on_compile

with on_compile(lambda: print("compiled")):
    for objective in ("weighted-time", "lateness", "pair-lateness"):
        for method in ("auto", "ils-net", "ts-sch"):
            reknit.solve(reknit.generate(20, objective=objective), method, iterations=20)
"""


def test_a_second_process_compiles_nothing():
    for _ in range(2):
        result = subprocess.run(
            [sys.executable, "-c", SOLVE_EVERYTHING], capture_output=True, text=True, check=True
        )
    assert result.stdout == ""


def test_a_listener_that_leaves_does_not_rob_another_of_an_event():
    heard = []
    with ExitStack() as first:
        first.enter_context(compiler.on_compiler_wait(lambda _: first.close()))
        with compiler.on_compiler_wait(heard.append), global_compiler_lock:
            pass
    assert heard == [+1, -1]


def test_the_clock_stands_still_while_the_compiler_works(monkeypatch):
    now = [100.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    clock = Clock()
    with clock.sparing_compilation():
        now[0] += 1
        with global_compiler_lock, global_compiler_lock:
            now[0] += 20
            assert clock.seconds() == 1
        now[0] += 2
    assert clock.seconds() == 3
