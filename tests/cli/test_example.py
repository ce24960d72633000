import shlex

import pytest


@pytest.mark.parametrize("name", ["new/example", "Río's flood"])
def test_the_command_that_it_prints_makes_a_report(run, folder, name):
    copied = run("example", name)
    program, *arguments = shlex.split(copied.out)
    assert (copied.status, program, run(*arguments).status) == (0, "reknit", 0)
    assert (folder / "plan.html").exists()


def test_it_overwrites_nothing(run, folder):
    (folder / "examples/roads.csv").write_text("my own")
    (folder / "examples/places.csv").unlink()
    result = run("example")
    assert (result.status, result.err.count("Kept")) == (0, 3)
    assert (folder / "examples/roads.csv").read_text() == "my own"
    assert (folder / "examples/places.csv").exists()


def test_a_file_is_refused_as_the_folder(run):
    result = run("example", "problem.json")
    assert (result.status, result.out) == (2, "")
    assert "Cannot use problem.json as a folder" in result.err
