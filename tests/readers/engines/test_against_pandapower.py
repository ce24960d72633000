"""Generated networks, as Reknit reads them and as pandapower does."""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import networkx as nx
import pytest

import reknit
from tests.readers.samples import depots_of, edges_of, given


def pieces(problem):
    graph = nx.Graph((int(one), int(other)) for one, other, _ in edges_of(problem))
    return sorted(map(sorted, nx.connected_components(graph)))


@pytest.mark.slow
@pytest.mark.skipif(not find_spec("pandapower"), reason="pandapower is not installed")
def test_generated_networks():
    # In a process of its own, pandapower can be kept from compiling its functions.
    command = [sys.executable, Path(__file__).with_name("pandapower_engine.py"), "10"]
    ratings, *engine = json.loads(
        subprocess.check_output(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    )
    rated = reknit.read("rated.json", depots=[0, 2], supply="supply", capacity="capacity")
    assert dict(zip(map(str, rated.edges.ids), rated.edges.capacity, strict=True)) == pytest.approx(ratings)
    assert list(rated.nodes.supply[rated.depots]) == [30, 1.5]
    assert len(engine) == 10
    for seed, theirs in enumerate(engine):
        problem = reknit.read(f"{seed}.json")
        lines = {
            str(name): [sorted([int(one), int(other)]), pytest.approx(metres / 1000)]
            for name, (one, other, metres) in zip(problem.edges.ids, edges_of(problem), strict=True)
            if metres
        }
        assert (lines, depots_of(problem)) == (theirs["lines"], [theirs["source"]])
        switched_on = reknit.read(f"{seed}.json", where="switched=on")
        assert {"all": pieces(problem), "on": pieces(switched_on)} == theirs["pieces"]
        weights = {bus: weight for bus, weight in given(problem, "weight").items() if weight}
        assert weights == pytest.approx(theirs["drawn"])
