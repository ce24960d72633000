from pathlib import Path

import typer
from typer.testing import CliRunner

from reknit.cli.inputs import with_problem
from tests.readers.samples import depots_of, edges_of, write


def run(*arguments):
    app, calls = typer.Typer(), []

    @app.command()
    @with_problem
    def command(source, plan: str, seed: int = 0):
        calls.append((source, plan, seed))

    assert CliRunner().invoke(app, arguments).exit_code == 0
    return calls[0]


def test_options_reach_the_reader():
    write("r.csv", 'p,q,t\nA,B,"1,250"\n')
    options = ["--from", "p", "--to", "q", "--duration", "t", "--decimal", "point", "--rate", "10"]
    source, plan, seed = run("r.csv", "plan.csv", "--seed", "3", "--depot", "B", "--depot", "A", *options)
    problem = source.read()
    assert (edges_of(problem), depots_of(problem), plan, seed) == (
        [("A", "B", 125)],
        ["B", "A"],
        "plan.csv",
        3,
    )


def test_paths_are_all_the_files_that_are_read():
    names = [write(name, "") for name in ("r.shp", "d.gpkg", "yard.csv", "r.dbf")]
    source, _, _ = run("r.shp", "plan", "--nodes", "d.gpkg:towns", "--depot", "yard.csv", "--depot", "Port")
    assert sorted(source.paths) == sorted(map(Path, names))
