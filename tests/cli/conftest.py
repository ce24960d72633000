import json
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from reknit.cli import main

ROOT = Path(__file__).parents[2]


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A working folder with the examples and a small problem.json, whose best value is 145."""
    shutil.copytree(ROOT / "src/reknit/examples", tmp_path / "examples")
    problem = {
        "depots": ["A"],
        "nodes": [{"id": "A"}, {"id": "B", "weight": 40}, {"id": "C", "weight": 5}],
        "edges": [
            {"id": "ab", "from": "A", "to": "B", "duration": 3},
            {"id": "bc", "from": "B", "to": "C", "duration": 2},
            {"id": "ac", "from": "A", "to": "C", "duration": 4},
        ],
    }
    (tmp_path / "problem.json").write_text(json.dumps(problem))
    monkeypatch.chdir(tmp_path)
    for name in "FORCE_COLOR", "TTY_COMPATIBLE", "GITHUB_ACTIONS", "PY_COLORS":
        monkeypatch.delenv(name, raising=False)
    return tmp_path


@pytest.fixture
def run(capsys):
    """Run the command in this process, which spares each test the loading of Numba."""

    def run(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(arguments)
        return Result(ending.value.code, *capsys.readouterr())

    return run
