import os
import shutil
import subprocess
import sys
import time

import numba
import pytest

import reknit
from reknit.planning import compiling
from reknit.planning.compiling import Helpers, Use
from reknit.support.jit.calls import recording_calls

pytestmark = [pytest.mark.slow, pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")]

# Problems of other shapes and sizes than the rehearsals', through all that a command does with a plan.
USE_EVERYTHING = """
import sys, warnings, reknit
from reknit.planning.rules import rules_of_thumb
from reknit.support.jit.cache import CodeCache

warnings.simplefilter("ignore")
load = CodeCache.load_overload
CodeCache.load_overload = lambda self, signature, context: (
    print(self.path(signature, context.codegen())) or load(self, signature, context)
)
for objective in ("total-time", "lateness", "pair-lateness"):
    plain = reknit.generate(40, objective=objective, damage=0.8, seed=3)
    field = plain.to_dict()
    field["edges"] = [edge | {"travel": 2.5} for edge in field["edges"]]
    field["nodes"][7]["duration"] = 3
    field["depots"] = [field["nodes"][0]["id"]]
    for problem in plain, reknit.Problem.from_dict(field):
        for method, crews in ("auto", 1), ("auto", 3), ("ts-net", 1), ("loc-sch", 2):
            plan = reknit.solve(problem, method, crews=crews, iterations=30, workers=1)
            rules_of_thumb(plan)
            reknit.evaluate(problem, plan)
"""


def python(*arguments, **environment):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=os.environ | environment
    )


def finish(helpers):
    while helpers.are_working:
        time.sleep(0.05)
    return helpers


def test_the_rehearsals_name_every_kernel_that_real_runs_need():
    helpers = Helpers(compiling.ALL_USES, 1)
    needed = python("-c", USE_EVERYTHING)
    assert needed.returncode == 0, needed.stderr
    assert finish(helpers).have_succeeded
    assert helpers.progress[0] == helpers.progress[1]
    assert len(needed.stdout.splitlines()) > 40
    assert set(needed.stdout.splitlines()) - set(map(str, helpers._files)) == set()


def test_the_command_says_when_nothing_can_be_kept(tmp_path, monkeypatch, capsys):
    from reknit.cli.commands.compile import compile_ahead
    from reknit.support.errors import InputError

    (tmp_path / "file").touch()
    monkeypatch.setenv("REKNIT_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setattr(compiling, "ALL_USES", [Use("mst")])
    monkeypatch.setattr("reknit.support.cores.usable_cores", lambda: 1)
    with pytest.raises(InputError, match="Set REKNIT_CACHE_DIR"):
        compile_ahead()


def test_a_helper_ends_with_its_parent():
    # The helper's work never ends here, and the parent's end of the pipe is closed.
    script = "import threading; from reknit.planning import rehearsal as r; r.calls_of = lambda _: "
    script += "threading.Event().wait(); r.main([r.Use()])"
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().isspace()
        process.stdout.close()
        assert process.wait() == 1


def test_no_helper_starts_where_python_is_inside_another_program(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/usr/bin/qgis")
    assert not Helpers([Use()], 1)._processes


def test_a_first_run_calls_for_help_once_and_a_later_one_not_at_all(tmp_path):
    # All but two small kernels are there already, which spares most of the compiling.
    problem = reknit.generate(8)
    with recording_calls() as calls:
        reknit.solve(problem, "mst")
    for call in sorted(calls, key=lambda call: call.size)[2:]:
        call.kernel.dispatcher.compile(call.signature)
        shutil.copy(call.file, tmp_path)
    script = """
import reknit
from reknit.planning import compiling
compiling.Helpers = lambda uses, count: print(uses[0].method, count)
for _ in range(2):
    reknit.solve(reknit.generate(8), "mst")
"""
    settings = {"REKNIT_CACHE_DIR": str(tmp_path), "REKNIT_COMPILE_HELPERS": "3"}
    assert [python("-c", script, **settings).stdout for _ in range(2)] == ["mst 3\n", ""]
