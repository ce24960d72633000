"""`bench` and `tune` on a real scheduler and two worker processes, which these tests start on loopback."""

import csv
import errno
import json
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import Mock

import dask
import psutil
import pytest
from typer.main import get_command

import reknit
from reknit.cli.app import app
from reknit.experiments.analysis import plots
from reknit.experiments.batch import dask_cluster as clusters
from reknit.experiments.batch import pool
from reknit.experiments.batch.instances import Instance
from reknit.experiments.batch.results import COLUMNS
from reknit.experiments.batch.store import Store

MANUAL = (Path(__file__).parents[2] / "docs" / "experiments.md").read_text(encoding="utf-8")
TIMED = ["instances", "--method", "ils-net", "--time-limit", "0.15", "--seeds", "4", "--out", "out"]
EVERY_TIMED_RUN = [(f"road-{number}.json", str(seed)) for number in range(3) for seed in range(4)]


@pytest.fixture(scope="module")
def client():
    clusters.import_dask()  # Else its defaults, loaded within the block, would go when that ends.
    with dask.config.set({"distributed.scheduler.allowed-failures": 1}), clusters.local_cluster(2) as client:
        client.wait_for_workers(2)
        yield client


@pytest.fixture
def there(client):
    return "--scheduler", client.scheduler.address


@pytest.fixture(autouse=True)
def instances(folder):
    (folder / "instances").mkdir()
    for seed in range(3):
        reknit.generate(30, seed=seed).write(f"instances/road-{seed}.json")


@pytest.fixture(autouse=True)
def _no_plots(monkeypatch):
    """They take longer than a small batch, and have tests of their own."""
    monkeypatch.setattr(plots, "write_plot", lambda *_: None)


def rows(path="out/results.csv"):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def stored(out="out"):
    return {path.name: path.read_bytes() for path in Path(out, "runs").glob("[!.]*")}


@contextmanager
def under_way(*arguments, finished=2):
    """The command in a process group of its own, once some of its runs are stored."""
    command = [sys.executable, "-m", "reknit", "bench", *arguments]
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        try:
            while len(stored()) < finished:
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.01)
            yield process
        finally:
            process.kill()


def test_each_row_has_the_plan_that_solve_finds(run, there):
    methods = "--method", "mst", "--method", "wild=ils-net:shake=0.9,random_start"
    result = run("bench", "instances", *methods, "--iterations", "2", "--seeds", "2", "--out", "out", *there)
    assert result.status == 0
    assert "wild" in result.out
    assert len(rows()) == 12
    for row in rows():
        problem = reknit.read(f"instances/{row['instance']}")
        how = (
            {"method": "ils-net", "shake": 0.9, "random_start": True}
            if row["method"] == "wild"
            else {"method": "mst"}
        )
        plan = reknit.solve(problem, seed=int(row["seed"]), iterations=2, **how)
        assert float(row["value"]) == plan.value == reknit.evaluate(problem, f"out/{row['plan']}").value
        assert (row["status"], row["version"]) == (plan.status, reknit.__version__)
        assert float(row["gap"]) == pytest.approx(100 * (1 - float(row["best_known"]) / plan.value))


def test_only_new_or_changed_runs_are_made_and_none_is_mixed_in(run, there):
    def bench(*more):
        before = stored()
        assert run("bench", "instances", "--method", "mst", "--out", "out", *more).status == 0
        assert before.items() <= stored().items()
        return len(stored()) - len(before)

    assert bench(*there) == 3
    assert bench() == 0
    assert bench("--seeds", "2", *there) == 3
    changed = reknit.generate(20, seed=9)
    changed.write("instances/road-1.json")
    assert bench(*there) == 1
    assert [row["nodes"] for row in rows()] == ["30", "20", "30"]
    assert bench("--objective", "USRT", *there) == 3
    assert {row["objective"] for row in rows()} == {"total-time"}
    assert bench("--objective", "total-time") == 0
    assert bench("--time-limit", "5", *there) == 3
    next(Path("out/runs").glob("road-0*")).write_text("{")
    assert run("bench", "instances", "--method", "mst", "--out", "out", *there).status == 0
    assert [row["status"] for row in rows()] == ["feasible"] * 3


def test_damaged_nodes_and_a_travel_table_reach_the_workers(run, there):
    Path("lines.csv").write_text("from,to,duration\nA,B,0\n")
    Path("sites.csv").write_text("id,work\nA,0\nB,2\n")
    options = {"nodes": "sites.csv", "node_duration": "work", "travel_table": "times.csv"}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    for runs, drive in enumerate((3, 5), start=1):
        Path("times.csv").write_text(f"from,to,time\nA,B,{drive}\nB,A,{drive}\n")
        assert run("bench", "lines.csv", "--depot", "A", *flags, "--out", "out", *there).status == 0
        (row,), plan = rows(), reknit.solve(reknit.read("lines.csv", depots=["A"], **options))
        assert (float(row["value"]), len(stored())) == (plan.value, runs)
        assert json.loads(Path("out", row["plan"]).read_text())["schedule"] == plan.schedule


def test_a_row_says_how_overdue_its_plan_is(run, there):
    edges = [{"from": "A", "to": "B", "duration": 3}]
    problem = {"objective": "deadlines-first", "depots": ["A"], "nodes": [{"id": "A"}, {"id": "B", "due": 1}]}
    Path("due.json").write_text(json.dumps(problem | {"edges": edges}))
    assert run("bench", "due.json", "--out", "out", *there).status == 0
    assert [[float(row[key]) for key in ("value", "overdue", "gap")] for row in rows()] == [[3, 2, 0]]


def test_a_bad_instance_is_recorded_and_the_rest_go_on(run, there):
    Path("instances/=bad.json").write_text('{"edges": [')
    Path("instances/no-depot.csv").write_text("from,to,duration\na,b,1\n")
    result = run("bench", "instances", "--method", "mst", "--out", "out", *there)
    assert result.status == 0
    assert "2 runs failed" in result.err
    failed = {row["instance"]: row for row in rows() if row["status"] == "failed"}
    assert "not valid JSON" in failed["'=bad.json"]["error"]
    assert "depot" in failed["no-depot.csv"]["error"]
    assert [row["runs"] for row in rows("out/summary.csv")] == ["3"]
    result = run("bench", "instances/=bad.json", "--out", "out")
    assert (result.status, Path("out/summary.csv").exists()) == (2, False)
    assert "Every run failed" in result.err


@pytest.mark.unix
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_locks_can_hold_results(monkeypatch, code):
    monkeypatch.setattr("fcntl.flock", Mock(side_effect=OSError(code, os.strerror(code))))
    with Store(Path("out")), Store(Path("out")) as store:
        assert len(store) == 0


def test_after_the_command_is_killed_every_run_is_recorded_once(run, there):
    with under_way(*TIMED, "--seeds", "10000", *there) as process:  # It never ends by itself.
        assert "Another command is using out" in run("bench", *TIMED, *there).err
        process.kill()
    before = stored()
    assert len(before) >= 2
    assert len(rows()) >= len(before) - 1
    assert run("bench", *TIMED, *there).status == 0
    assert [(row["instance"], row["seed"]) for row in rows()] == EVERY_TIMED_RUN
    assert len(stored()) == 12
    assert before.items() <= stored().items()


@pytest.mark.unix
def test_its_own_cluster_is_on_loopback_and_ends_with_ctrl_c():
    options = (
        "--method",
        "mst",
        "--method",
        "ils-net",
        "--time-limit",
        "600",
        "--workers",
        "1",
        "--out",
        "out",
    )
    with under_way("instances", *options, finished=1) as process:
        family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
        listening = [
            each for member in family for each in member.net_connections() if each.status == "LISTEN"
        ]
        assert {each.laddr.ip for each in listening} == {"127.0.0.1"}
        os.killpg(process.pid, signal.SIGINT)
        said = process.stderr.read()  # It ends when the workers have let go of it too.
        assert process.wait() == 130
    assert said.splitlines()[-1].startswith("Interrupted. The finished runs are in out.")
    assert not re.search("Traceback|Warning", said)
    assert [row["method"] for row in rows()] == ["mst"]


def test_tuning_resumes_checks_on_other_instances_and_is_accepted(run, there):
    for seed in range(3, 8):
        reknit.generate(30, seed=seed).write(f"instances/road-{seed}.json")
    tune = "tune", "instances", "--iterations", "1", "--together", "2", "--out", "tuned"
    assert run(*tune, "--trials", "2", *there).status == 0
    first, trials = stored("tuned"), rows("tuned/trials.csv")
    assert run(*tune, "--trials", "4", *there).status == 0
    assert first.items() < stored("tuned").items()
    assert rows("tuned/trials.csv")[:3] == trials
    assert trials[0]["settings"] == "ils-net:shake=0.24"

    written = json.loads(Path("tuned/settings.json").read_text())
    held_out, training = (set(written[part]["instances"]) for part in ("held_out", "training"))
    assert (len(held_out), len(training | held_out)) == (2, 8)
    assert {row["instance"] for row in rows("tuned/results.csv")} == held_out

    given = "--settings", "tuned/settings.json", "--iterations", "1"
    expected = reknit.solve(reknit.read("instances/road-0.json"), iterations=1, **written["settings"]).value
    assert json.loads(run("solve", "instances/road-0.json", *given, "--json").out)["value"] == expected
    assert run("bench", "instances/road-0.json", *given, "--out", "out", *there).status == 0
    assert [(row["method"], float(row["value"])) for row in rows()] == [("tuned", expected)]


def test_solve_takes_each_setting_unless_an_option_goes_before_it(run):
    settings = {"method": "ts-net", "tenure": [1, 2], "random_start": True, "improve": False}
    Path("mine.json").write_text(json.dumps({"format": "reknit-settings/1", "settings": settings}))
    solve = "solve", "instances/road-0.json", "--settings", "mine.json", "--iterations", "0", "--json"
    expected = reknit.solve(reknit.read("instances/road-0.json"), iterations=0, **settings)
    trace = json.loads(run(*solve).out)["trace"]
    assert [value for _, value in trace] == [value for _, value in expected.trace]
    assert "has no parameter --tenure" in run(*solve, "--method", "ils-net").err


def test_the_manuals_commands_succeed(run, there):
    Path("scenarios").mkdir()
    shutil.copy("examples/roads.csv", "scenarios/flood.csv")
    Path("instances/road-2.json").unlink()
    Path("known.csv").write_text("instance,value\nroad-0,1000000\nroad-1,1000000\n")
    shorter = {
        "bench": ("--time-limit", "0.01", *there),
        "tune": ("--time-limit", "0.01", "--trials", "1", *there),
    }
    for line in "".join(re.findall(r"```sh\n(.*?)```", MANUAL, re.DOTALL)).splitlines():
        _, command, *arguments = shlex.split(line)
        if command in shorter and "--time-limit" in arguments:
            del arguments[(at := arguments.index("--time-limit")) : at + 2]
        if command == "tune" and "--trials" in arguments:
            del arguments[(at := arguments.index("--trials")) : at + 2]
        result = run(command, *arguments, *shorter.get(command, ()))
        assert (result.status, "Warning" in result.err) == (0, False), result.err
    Path("shown.json").write_text(re.search(r"```json\n(.*?)```", MANUAL, re.DOTALL)[1])
    assert run("solve", "problem.json", "--settings", "shown.json").status == 0


def test_the_manual_has_each_column_and_only_real_options():
    assert [name for name in COLUMNS if f"`{name}`" not in MANUAL] == []
    commands = get_command(app).commands
    flags = {flag for name in ("bench", "tune") for option in commands[name].params for flag in option.opts}
    assert set(re.findall(r"`(--[\w-]+)", MANUAL)) <= flags


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("bench instance", "There is no file instance. Did you mean 'instances'?"),
        ("bench instances --nodes none.csv", "There is no file none.csv"),
        ("bench instances --method ils", "Unknown method 'ils'"),
        ("bench instances --method ils-net:shak=1", "Did you mean 'shake'?"),
        ("bench instances --method ils-net:shake=2", "from 0 to 1, not 2.0"),
        ("bench instances --method ts-net:tenure=7", "like tenure=7-14"),
        ("bench instances --method auto:shake=0.1", "has no parameter"),
        ("bench instances --method a=mst --method a=auto", "Two methods are labelled 'a'"),
        ("bench instances --seeds 0", "--seeds must be a whole number, 1 or more"),
        ("bench instances --time-limit nan", "--time-limit must be a finite number"),
        ("bench instances --objective speed", "Unknown objective 'speed'"),
        ("bench instances --workers 2 --scheduler tcp://127.0.0.1:1", "not both"),
        ("bench instances --reference examples/places.csv", "has no column 'value'"),
        ("bench instances --settings problem.json", "is not a reknit-settings/1 file"),
        ("bench instances --settings newer/settings.json", "Upgrade Reknit"),
        ("bench instances --out newer", "Upgrade Reknit"),
        ("bench instances --out problem.json", "it is a file"),
        ("bench instances --out instances", "--out must be another folder"),
        ("bench instances --out mine", "is not from a batch, and would be replaced"),
        ("bench newer", "There are no networks in the folder newer"),
        ("tune instances", "Give --time-limit or --iterations"),
        ("tune instances --method auto --iterations 1", "has nothing to tune"),
        ("tune instances --iterations 1 --held-out 1", "--held-out must be a finite number"),
        ("tune problem.json --iterations 1", "at least two different instances"),
        ("tune instances late.json --iterations 1", "different objectives"),
        ("tune instances --objective deadlines-first --iterations 1", "do not know deadlines-first"),
    ],
)
def test_bad_input_is_refused_before_any_run(run, arguments, message):
    for name, text in {
        "newer/settings.json": '{"format": "reknit-settings/2"}',
        "newer/experiment.json": '{"format": "reknit-experiment/2"}',
        "mine/results.csv": "precious",
    }.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    reknit.generate(5, objective="lateness").write("late.json")
    command, *rest = arguments.split()
    result = run(command, *["--out", "out"] * ("--out" not in rest), *rest)
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert message in result.err
    assert not Path("out").exists()
    assert Path("mine/results.csv").read_text() == "precious"


@pytest.mark.parametrize(("command", "module"), [("bench", "distributed"), ("tune", "optuna")])
def test_a_missing_extra_is_named(run, monkeypatch, command, module):
    monkeypatch.setitem(sys.modules, module, None)
    assert f'pip install "reknit[{command}]"' in run(command, "instances", "--out", "out").err


def test_a_scheduler_that_is_not_there_is_explained(run, monkeypatch):
    monkeypatch.setattr(clusters, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        result = run("bench", "instances", "--out", "out", "--scheduler", address)
    assert result.status == 2
    assert f"Cannot reach a Dask scheduler at {address}" in result.err
    with Store(Path("out")) as store:
        assert len(store) == 0


def test_the_scheduler_keeps_nothing_for_each_run(client, there):
    spans = client.cluster.scheduler.extensions["spans"].spans
    before = sum(len(span.groups) for span in spans.values())
    with pool.Pool(scheduler=there[1]) as workers:
        for number in range(10):
            workers.submit("size", abs, -number)
            while not (finished := list(workers.finished())):
                pass
            assert finished == [("size", number)]
    assert sum(len(span.groups) for span in spans.values()) == before + 1


def test_workers_of_another_version_are_refused(run, there, monkeypatch):
    monkeypatch.setattr(pool, "__version__", "0.0.1")
    result = run("bench", "instances", "--out", "out", *there)
    assert (result.status, stored()) == (2, {})
    assert f"it has version {reknit.__version__}" in result.err


def test_after_a_worker_is_killed_every_run_is_recorded_once(client, there):
    workers = {address: psutil.Process(pid) for address, pid in client.run(os.getpid).items()}
    for worker in workers.values():
        worker.suspend()  # So that the run which one is given cannot end before the kill.
    with under_way(*TIMED, *there, finished=0) as process:
        while not (
            busy := [
                at for at, keys in client.processing().items() if any("anchor" not in key for key in keys)
            ]
        ):
            time.sleep(0.01)
        workers.pop(busy[0]).kill()
        for worker in workers.values():
            worker.resume()
        assert process.wait() == 0
    assert [(row["instance"], row["seed"]) for row in rows()] == EVERY_TIMED_RUN
    assert {row["status"] for row in rows()} == {"feasible"}
    assert len(stored()) == 12
    assert Path("out/time-to-target.png").read_bytes().startswith(b"\x89PNG")
    assert Path("out/gap-over-time.pdf").read_bytes().startswith(b"%PDF")


def test_a_method_that_fails_everywhere_is_named(run, there):
    methods = ["--method", "mst", "--method", "exact", "--crews", "2", "--time-limit", "0"]
    result = run("bench", "instances", *methods, "--out", "out", *there)
    assert "Every run of exact failed" in result.err


def test_a_run_that_kills_its_workers_is_recorded_as_failed(run, there, monkeypatch):
    class Fatal:
        def __reduce__(self):
            return os._exit, (1,)

    monkeypatch.setattr(Instance, "read", lambda _: (Fatal(), None, []))
    assert run("bench", "problem.json", "--out", "out", *there).status == 2
    assert "Each worker that tried this run died" in rows()[0]["error"]
