import os
import subprocess
import sys
import time

from reknit import compiler
from reknit.search.run import Clock

SOLVE_EVERYTHING = """
import reknit
from reknit.compiler import on_compile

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


def test_the_cache_changes_with_any_source_that_a_kernel_can_call(tmp_path, monkeypatch):
    monkeypatch.setattr(compiler, "_PACKAGE", tmp_path)
    monkeypatch.setitem(os.environ, "REKNIT_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "graph").mkdir()
    folders = []
    for source in ("old", "new"):
        (tmp_path / "graph" / "heap.py").write_text(source)
        folders.append(compiler._cache_folder.__wrapped__(tmp_path / "search" / "auto"))
    assert folders[0] != folders[1]
    assert folders[0].parent == tmp_path / "cache"


def test_the_clock_stands_still_while_the_compiler_works(monkeypatch):
    from numba.core.compiler_lock import global_compiler_lock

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
