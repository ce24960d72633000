import sys

import pytest

import reknit


def assert_refused(result, *words):
    assert (result.status, result.out) == (2, "")
    assert result.err.count("Error") == 1
    message = result.err.splitlines()[-1]
    assert message.startswith("Error: ")
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("empty.json", b""),
        ("empty.csv", b""),
        ("empty", b""),
        ("truncated.json", b'{"depots": ["A"], "edges": [{"from": "A", "to"'),
        ("truncated.csv", b"from,to,duration\nA,B,1\nB,"),
        ("truncated", b"3\n0 4 7\n4 0"),
        ("nested.json", b'{"edges": ' + b"[" * 200_000 + b"]" * 200_000 + b"}"),
        ("binary.csv", bytes(range(256))),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file(run, folder, name, content):
    (folder / name).write_bytes(content)
    assert_refused(run("solve", name, "--depot", "A"), name)
    assert_refused(run("evaluate", "problem.json", name))


@pytest.mark.parametrize("number", ["-1", "NaN", "Infinity", "1e999"])
def test_a_bad_number(run, folder, number):
    good = (folder / "problem.json").read_text()
    (folder / "a.json").write_text(good.replace('"duration": 3', f'"duration": {number}'))
    (folder / "b.json").write_text(good.replace('"weight": 5', f'"weight": {number}'))
    (folder / "c.csv").write_text(f"from,to,duration\nA,B,{number}\n")
    for name in "a.json", "b.json", "c.csv":
        assert_refused(run("solve", name, "--depot", "A"), name)


def test_a_misspelt_key(run, folder):
    (folder / "bad.json").write_text((folder / "problem.json").read_text().replace("depots", "depotts"))
    assert_refused(run("solve", "bad.json"), "depotts", "'depots'")


@pytest.mark.parametrize(
    ("command", "word"),
    [
        ("solve absent.csv", "absent.csv"),
        ("solve examples", "examples"),
        ("solve problem.json --depot Nowhere", "Nowhere"),
        ("solve problem.json --method ils-nett", "Did you mean 'ils-net'"),
        ("solve problem.json --objective latness", "Did you mean 'lateness'"),
        ("solve problem.json --access everywhere", "anywhere"),
        ("solve problem.json --time-limit nan", "nan"),
        ("solve problem.json --time-limit -1", "Error: --time-limit must"),
        ("solve problem.json --workers 0", "--workers"),
        ("solve problem.json --initial absent.json", "absent.json"),
        ("evaluate problem.json absent.json", "absent.json"),
        ("generate 10 --damage 2 --out made.json", "--damage"),
        ("generate 10 --due-range 1 --out made.json", "Error: --due-range has no meaning"),
        ("solve problem.json --method mst --random-start", "parameter --random-start."),
        ("solve problem.json --crews 0", "--crews must be a whole number, 1 or more"),
        ("solve problem.json --depot time_limit", "'time_limit'"),
        ("generate 10 --out made.csv", ".json"),
    ],
)
def test_a_bad_option(run, command, word):
    assert_refused(run(*command.split()), word)


@pytest.mark.parametrize(
    ("command", "word"), [("slove", "slove"), ("solve", "NETWORK"), ("solve problem.json --seed x", "--seed")]
)
def test_bad_usage(run, command, word):
    result = run(*command.split())
    assert (result.status, result.out, result.err.count("Error")) == (2, "", 1)
    assert word in result.err


@pytest.mark.parametrize(
    "out",
    [
        "plan.txt",
        "plan.geojson",
        "absent/plan.csv",
        "examples/roads.csv",
        "examples/../examples/places.csv",
        "problem.json",
    ],
)
def test_a_bad_output_is_refused_before_the_search(run, monkeypatch, out):
    monkeypatch.setattr(reknit, "solve", lambda *_, **__: pytest.fail("the search started"))
    inputs = "examples/roads.csv --nodes examples/places.csv --depot depot --initial problem.json"
    assert_refused(run("solve", *inputs.split(), "--out", out), f"Cannot write {out}")


@pytest.mark.parametrize(
    ("out", "module", "extra"),
    [
        ("plan.xlsx", "xlsxwriter", "excel"),
        ("plan.gpkg", "pyogrio", "gis"),
        ("plan.pdf", "matplotlib", "plot"),
    ],
)
def test_a_missing_extra_is_named_before_the_search(run, monkeypatch, out, module, extra):
    monkeypatch.setattr(reknit, "solve", lambda *_, **__: pytest.fail("the search started"))
    monkeypatch.setitem(sys.modules, module, None)
    assert_refused(run("solve", "problem.json", "--out", out), module, f"reknit[{extra}]")


def test_the_first_step_that_cannot_be_done_is_named(run, folder):
    (folder / "order.txt").write_text("bc\nab\n")
    assert_refused(run("evaluate", "problem.json", "order.txt"), "line 1", "'bc'", "--access anywhere")


@pytest.mark.parametrize("command", [["solve"], ["bench", "--out", "runs"]])
@pytest.mark.parametrize(
    ("crews", "words"),
    [("many", "whole number"), ("2.5", "whole number"), ("0", "whole number"), ("gangs.csv", "gangs.csv")],
)
def test_crews_are_refused_alike_by_solve_and_bench(run, folder, command, crews, words):
    result = run(*command, "problem.json", "--crews", crews)
    assert result.status == 2
    assert words in result.err.partition("Error:")[2]
    assert not (folder / "runs").exists()
