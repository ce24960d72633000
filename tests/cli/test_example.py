import shlex

import pytest

import reknit
from reknit import examples
from reknit.examples import DISTRICT, FILES


@pytest.mark.parametrize("name", ["new/example", "Río's flood"])
def test_the_command_that_it_prints_makes_a_report(run, folder, name):
    copied = run("example", name)
    program, *arguments = shlex.split(copied.out)
    assert (copied.status, program, run(*arguments, "--time-limit", "0.2").status) == (0, "reknit", 0)
    assert (folder / "plan.html").exists()


def test_without_the_extras_it_prints_the_command_for_the_survey(run, monkeypatch):
    monkeypatch.setattr(examples, "find_spec", lambda name: None)
    assert run("example").out == (
        "reknit solve examples/roads.csv --nodes examples/places.csv --depot depot --weight population "
        "--unit hours --crs local --speed 15 --out plan.html\n"
    )


def test_the_district_is_what_its_script_draws(folder):
    make_district = pytest.importorskip("scripts.make_district")
    make_district.main(folder)
    drawn, kept = (DISTRICT.in_folder(where) for where in (folder, folder / "examples"))
    one, other = (reknit.read(example.network, **example.options) for example in (drawn, kept))
    assert one.edges.names == other.edges.names
    assert one.edges.duration == pytest.approx(other.edges.duration, abs=0.01)


def test_it_overwrites_nothing(run, folder):
    (folder / "examples/roads.csv").write_text("my own")
    (folder / "examples/places.csv").unlink()
    result = run("example")
    assert (result.status, result.err.count("Kept")) == (0, len(FILES) - 1)
    assert (folder / "examples/roads.csv").read_text() == "my own"
    assert (folder / "examples/places.csv").exists()


def test_a_file_is_refused_as_the_folder(run):
    result = run("example", "problem.json")
    assert (result.status, result.out) == (2, "")
    assert "Cannot use problem.json as a folder" in result.err
