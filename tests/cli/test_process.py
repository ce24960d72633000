"""What only a real process shows: signals, pipes, terminals and encodings."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import reknit
from reknit.cli.interruption import Interruption

REKNIT = [sys.executable, "-m", "reknit"]


@contextmanager
def on_a_terminal(*arguments, **environment):
    """Yield the process, and a function that reads its standard error until some text appears.

    Its standard output goes to printed.txt, since it would wait at a pipe that is full.
    """
    ours, theirs = os.openpty()
    environment = {**os.environ, "TERM": "xterm", **environment}
    with (
        Path("printed.txt").open("wb") as printed,
        subprocess.Popen([*REKNIT, *arguments], stdout=printed, stderr=theirs, env=environment) as process,
    ):
        os.close(theirs)

        def wait_for(text):
            shown = b""
            while text not in shown:
                more = os.read(ours, 4096)
                assert more, shown
                shown += more

        try:
            yield process, wait_for
        finally:
            process.kill()
            os.close(ours)


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "reknit", "solve", "--help"],
        capture_output=True,
        text=True,
    )
    imported = set(re.findall(r"\| +([\w.]+)$", done.stderr, re.MULTILINE))
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "scipy", "pandas"}


@pytest.mark.unix
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_stops_the_search_and_the_plan_is_written(folder, number, status):
    problem = reknit.generate(500)
    problem.write("large.json")
    with on_a_terminal(
        "solve", "large.json", "--time-limit", "120", "--out", "plan.json", "--json"
    ) as started:
        process, wait_for = started
        wait_for(b"Best")
        process.send_signal(number)
        wait_for(b"Wrote plan.json")
        assert process.wait() == status
    printed = json.loads((folder / "printed.txt").read_text())
    assert printed == json.loads((folder / "plan.json").read_text())
    assert printed["stopped"] == "interrupted"
    assert reknit.evaluate(problem, "plan.json").value == printed["value"]


@pytest.mark.unix
def test_compilation_is_explained_and_can_be_interrupted(folder):
    with on_a_terminal("solve", "problem.json", REKNIT_CACHE_DIR=str(folder / "cache")) as (
        process,
        wait_for,
    ):
        wait_for(b"Compiling")
        process.terminate()
        wait_for(b"Interrupted. Nothing was written.")
        assert process.wait() == 143


def test_a_signal_waits_for_the_files_and_its_echo_is_ignored():
    usual = signal.getsignal(signal.SIGTERM)
    with Interruption() as interruption:
        interruption.finishing = True
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGINT)
    assert interruption.signal == signal.SIGTERM
    assert signal.getsignal(signal.SIGTERM) == usual


def test_closed_pipes_do_not_cost_the_plan(folder):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*REKNIT, "solve", "problem.json", "--out", "plan.json"], stdout=writer, stderr=writer
    )
    os.close(writer)
    assert done.returncode == 0
    assert json.loads((folder / "plan.json").read_text())["value"] == 145


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full to stand for a full disk")
def test_a_full_disk_behind_standard_output_is_an_error():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*REKNIT, "--version"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr.startswith("Error: Cannot write to standard output")
    assert done.stderr.count("\n") == 1


def test_an_ascii_terminal_gets_escapes(folder):
    (folder / "roads.csv").write_text("from,to,duration\nA,Łódź,1\n", encoding="utf-8")
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    done = subprocess.run(
        [*REKNIT, "solve", "roads.csv", "--depot", "A"], capture_output=True, env=environment
    )
    assert done.returncode == 0
    assert r"\u0141\xf3d\u017a" in done.stdout.decode("ascii")


SIGNALLED = """
import os, signal, sys, threading
import reknit.cli.comparison, reknit.cli.interruption, reknit.cli.planning, reknit.output.html.page
reknit.cli.interruption._SAME_REQUEST_SECONDS = -1

def signalling(function):
    def call(*arguments):
        for number in signal.SIGTERM, signal.SIGINT:
            signal.raise_signal(number)
        return function(*arguments)
    return call

def endless_comparison(plan):
    os.kill(os.getpid(), signal.SIGTERM)
    threading.Event().wait()

if sys.argv[1] == "writing":
    os.fsync = signalling(os.fsync)
else:
    reknit.cli.comparison.rules_of_thumb = endless_comparison
reknit.cli.main(sys.argv[2:])
"""


@pytest.mark.unix
@pytest.mark.parametrize("during", ["writing", "comparing"])
def test_signals_skip_the_comparison_and_cost_no_output(folder, during):
    (folder / "order.txt").write_text("ab\nbc")
    command = "evaluate problem.json order.txt --out plan.html --out plan.csv"
    done = subprocess.run(
        [sys.executable, "-c", SIGNALLED, during, *command.split()], capture_output=True, text=True
    )
    assert done.returncode == 143, done.stderr
    assert "145" in done.stdout
    assert "Saving" not in done.stdout
    for name in "plan.html", "plan.csv":
        assert reknit.evaluate(reknit.read("problem.json"), name).value == 145
