"""The commands that the documents show are run as they stand, but for a limit on their searches."""

import json
import re
import shlex
from pathlib import Path

import pytest
from typer.main import get_command

import reknit
import reknit.readers
from reknit.cli.app import app

ROOT = Path(__file__).parents[2]


def brief(arguments):
    return [*arguments, "--iterations", "5"] if arguments[0] in ("solve", "crews") else arguments


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [
        "docs/command.md",
        "docs/crews.md",
        "docs/generate.md",
        "docs/guide.md",
        "docs/next-morning.md",
        "docs/report.md",
        "docs/travel.md",
        "src/reknit/examples/README.md",
    ],
)
def test_commands_succeed(run, page):
    commands = [shlex.split(line) for block in blocks(page, "sh") for line in block.splitlines()]
    assert commands
    for program, *arguments in commands:
        result = run(*brief(arguments))
        assert (program, result.status) == ("reknit", 0), result.err
        assert "Warning" not in result.err


def test_the_reports_python_runs(folder):
    from matplotlib import pyplot

    for block in blocks("docs/report.md", "python"):
        exec(block, {})
    pyplot.close("all")
    assert (folder / "day-one.png").read_bytes().startswith(b"\x89PNG")


def test_the_generators_two_examples_agree(run, folder):
    run(*shlex.split(blocks("docs/generate.md", "sh")[0].splitlines()[0])[1:])
    from_command = (folder / "problem.json").read_text()
    (folder / "problem.json").unlink()
    exec(blocks("docs/generate.md", "python")[0], {})
    assert (folder / "problem.json").read_text() == from_command


def test_the_demo_finds_a_plan_that_beats_the_shortest_tree(run, folder):
    recipe = (ROOT / "Makefile").read_text().replace("\\\n", "")
    (folder / "out").mkdir()
    command = re.search(r"/reknit (solve .*)", recipe)[1]
    arguments = shlex.split(re.sub(r"--time-limit \S+", "--iterations 10 --workers 1", command))
    assert run(*arguments).status == 0
    assert reknit.readers.read_order("out/plan.html")
    value = json.loads((folder / "out/plan.json").read_text())["value"]
    assert value < json.loads(run(*arguments, "--method", "mst", "--json").out)["value"]


@pytest.mark.parametrize(
    ("page", "command"), [("docs/command.md", "solve"), ("docs/generate.md", "generate")]
)
def test_each_option_in_a_table_exists(page, command):
    listed = set(re.findall(r"^\| `(--[\w-]+)", (ROOT / page).read_text(encoding="utf-8"), re.MULTILINE))
    assert listed
    assert listed <= {flag for option in get_command(app).commands[command].params for flag in option.opts}


def test_each_key_of_a_plan_is_documented():
    plan = reknit.evaluate(reknit.read("problem.json"), ["ab", "bc"]).to_dict()
    page = (ROOT / "docs/command.md").read_text(encoding="utf-8")
    assert [key for key in [*plan, *plan["schedule"][0]] if f"`{key}`" not in page] == []


def test_the_readmes_own_commands_succeed(run):
    for line in blocks("README.md", "sh")[1].splitlines():
        assert run(*brief(shlex.split(line)[1:])).status == 0
