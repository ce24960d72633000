"""Each benchmark runs at a tiny size, so that none rots. Its figures then mean nothing, and are not checked.

The scripts are shrunk from the outside. Every search stops at its first plan, generated problems are small,
large instances give way to small ones, and a table of instances keeps one row for each objective. What a
script repeats only to time it is done once.
"""

import os
import re
import shutil
import subprocess
import sys
import threading
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest

import reknit
from reknit.cli import main
from tests.output.report.conftest import QUIET

FOLDER = Path(__file__).parents[1] / "benchmarks"
LIBRARIES = {"ledger", "runs"}
NODES = 150
SMALL_OPTIONS = {"--towns": 5, "--time-limit": 0, "--seeds": 1}
SMALL_FILES = {
    r"large/(.*)-10000\.": r"large/\1-1000.",
    r"large/chicago-(\w+)": r"large/\1-1000",
    "large/complete-300": "large/total-1000",
    "chicago-storm": "sketch-storm",
    "ieee8500": "ieee123",
}

# The arguments, and the constants to replace. A script that is not listed is one of `ledger`'s.
LEDGER = "DATA --seeds 1 --long 0", {}
TINY = {
    "ablation": ("DATA", {"LARGE": ["sites-1000"], "SEEDS": [0]}),
    "app": ("1500", {"CLICKS": 1, "FINDING_SECONDS": 0, "WATCHING_SECONDS": 0.1}),
    "app_picture": ("", {}),
    "batches": ("workers overhead", {"INSTANCES": 1}),
    "bounds": ("DATA large unseen huge crews", {"CREWS": [2], "networks": lambda _: [("one", generate(9))]}),
    "cp_sat": ("DATA/travel/st70.json 1 0.1 1", {}),
    "crews": ("DATA --tiny 4", {"CREWS": [2], "LARGE": 1000}),
    "forecast": ("DATA --samples 2", {}),
    "hazards": ("--roads 400 --cells 100 --crews 1", {}),
    "hydraulics": ("DATA/real/net3.inp --seeds 1", {"BROKEN": [0.03], "SPEEDS": [3]}),
    "large": ("DATA prototypes paper long steiner workers generated plot", {"SEEDS": [0]}),
    "loops": ("six beyond --seeds 1", {"BEYOND": [(50, 3)], "SHAPES": ["spurs"]}),
    "osm": ("--roads 16 --suffix .osm.pbf", {}),
    "paper": ("DATA", {"NETWORKS": 2}),
    "proofs": ("DATA exact small", {}),
    "reading": ("DATA --edges 50", {}),
    "report": ("", {"PAGES": [(NODES, "pairs")], "OPENINGS": 1}),
    "scale": ("growth", {"NETWORKS": [(NODES, ["--towns", "5"], 0)]}),
    "small": ("DATA", {"FRESH": [0], "LEAST_NODES": 0, "HARD_SECONDS": 0}),
    "startup": ("", {"PREPARATION": ["generate 9 --out a.json"], "USES": {"small": "solve a.json"}}),
    "steady": ("DATA --seeds 1", {}),
    "study": ("DATA", {"SAMPLE": 1}),
    "tiny": ("--count 1", {}),
    "units": ("", {}),
    "work_lists": ("100", {}),
}
IN_A_BROWSER = {"app", "app_picture", "report"}
ON_A_UNIX = {"app", "depots", "hazards", "osm", "scale", "travel"}
CALLED_ONCE = {"batches": "measure"}  # Each call starts a cluster.


def generate(size, *, real=reknit.generate, **options):
    caps = {"towns": 5, "pairs": 20}
    options |= {name: min(options[name], most) for name, most in caps.items() if options.get(name)}
    return real(min(size, NODES), **options)


def solve(*arguments, real=reknit.solve, **options):
    stop = threading.Event()
    stop.set()
    return real(*arguments, **options | {"stop": stop})


@cache
def read(*arguments, real=reknit.read, **options):
    return real(*arguments, **options)


def once(function):
    """Every call gives the result of the first."""
    results = []

    def call(*arguments):
        if not results:
            results.append(function(*arguments))
        return results[0]

    return call


def planned_once(real):
    """For `Case.solve`. The limit and the seed do not matter to a search that stops at its first plan."""

    def solve(case, seconds, seed=0, method="auto"):
        plans, case.is_warm = vars(case).setdefault("plans", {}), True
        if method not in plans:
            plans[method] = real(case, seconds, seed, method)
        return plans[method]

    return solve


def quietly(launch):
    return lambda browsers, **options: launch(browsers, **options | {"args": QUIET})


def small(words):
    return [str(SMALL_OPTIONS.get(a, b)) for a, b in zip(["", *words], words, strict=False)]


def measure_in_this_process(*words):
    with pytest.raises(SystemExit) as ending:
        main(small(words))
    assert ending.value.code == 0
    return 1.0, 1.0


class SmallCommand(subprocess.Popen):
    """Reknit's commands get small numbers, and the cache that is already filled. None is run twice."""

    seen = ()

    def __init__(self, words, **options):
        if list(words[1:3]) == ["-m", "reknit"] and words[3] != "app":
            words = small(words)
            words[3] = words[3].replace("compile", "--version")
            options.pop("env", None)
            if words in self.seen:
                words = [sys.executable, "-c", ""]
            self.seen.append(words)
        super().__init__(words, **options)


class PoolInThisProcess:
    size = 1

    def __init__(self, *_):
        self._results = []

    def has_room(self):
        return True

    def submit(self, name, function, *arguments):
        self._results.append((name, function(*arguments)))

    def finished(self):
        yield self._results.pop()


@pytest.fixture(scope="module")
def small_data(benchmark_data, tmp_path_factory):
    def copy(source, target):
        name = Path(source).relative_to(benchmark_data).as_posix()
        for pattern, smaller in SMALL_FILES.items():
            name = re.sub(pattern, smaller, name)
        shutil.copyfile(benchmark_data / name, target)

    yield shutil.copytree(benchmark_data, tmp_path_factory.mktemp("small") / "data", copy_function=copy)
    read.cache_clear()


@pytest.fixture
def shrunk(tmp_path, monkeypatch):
    """The scripts can be imported from a copy, so that their pictures do not replace the manual's."""
    folder = shutil.copytree(FOLDER, tmp_path / "benchmarks")
    (tmp_path / "docs" / "images").mkdir(parents=True)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr("reknit.app.session.solve", solve)
    monkeypatch.setattr(reknit, "solve", solve)
    monkeypatch.setattr(reknit, "generate", generate)
    monkeypatch.setattr(reknit, "read", read)
    monkeypatch.setattr(subprocess, "Popen", SmallCommand)
    monkeypatch.setattr(SmallCommand, "seen", [])
    monkeypatch.setattr("reknit.experiments.bench._PLOTS", {})  # They are slow, and have tests of their own.
    runs = import_module("runs")
    runs.pool = PoolInThisProcess
    runs.rows = lambda path, real=runs.rows: list(
        {row.get("objective"): row for row in real(path)[::-1]}.values()
    )
    case = import_module("ledger").Case
    case.solve = planned_once(case.solve)
    import_module("travel").measure = measure_in_this_process  # The real one is run by scale.py.
    yield
    runs._until_exit.close()
    for script in folder.glob("*.py"):
        sys.modules.pop(script.stem, None)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::reknit.InputWarning")
@pytest.mark.parametrize("name", sorted({script.stem for script in FOLDER.glob("*.py")} - LIBRARIES))
def test_a_benchmark_runs_at_a_tiny_size(name, shrunk, request, monkeypatch, capfd, tmp_path):
    words, constants = TINY.get(name, LEDGER)
    if name in ON_A_UNIX and os.name != "posix":
        pytest.skip("it measures memory or sends signals as a Unix does")
    if name in IN_A_BROWSER:
        monkeypatch.setenv("REKNIT_BROWSER", request.getfixturevalue("chromium"))
        browsers = import_module("playwright.sync_api").BrowserType
        monkeypatch.setattr(browsers, "launch", quietly(browsers.launch))
    data = str(request.getfixturevalue("small_data")) if "DATA" in words else ""
    arguments = [word.replace("DATA", data) for word in words.split()]
    if name == "hydraulics":
        pytest.importorskip("wntr")
    if name == "cp_sat":  # OR-Tools cannot share a process with HiGHS.
        if subprocess.run([sys.executable, "-c", "import ortools"], capture_output=True).returncode:
            pytest.skip("OR-Tools is not installed")
        subprocess.run([sys.executable, FOLDER / "cp_sat.py", *arguments], check=True)
    else:
        script = import_module(name)
        for constant, value in constants.items():
            monkeypatch.setattr(script, constant, value)
        if function := CALLED_ONCE.get(name):
            monkeypatch.setattr(script, function, once(getattr(script, function)))
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        try:
            script.main()
        except SystemExit as reason:
            if "pip install" not in str(reason):  # A last part may need a rival's library.
                raise
    assert any(map(str.isdigit, capfd.readouterr().out)) or any(tmp_path.glob("docs/images/*"))
