"""A small valley whose times can be worked out by hand."""

from dataclasses import replace
from datetime import datetime

import pytest

import reknit

NAME = "=</script><b>$x$"


@pytest.fixture
def valley():
    """A road from the depot A by way of B to the damaged pump C, and a spur from A to D. Monday 06:00."""
    nodes = [
        {"id": "A", "x": 0, "y": 0},
        {"id": "B", "x": 1, "y": 0},
        {"id": "C", "x": 2, "y": 0, "name": "Pump", "weight": 30, "duration": 2},
        {"id": "D", "x": 0, "y": 1, "weight": 10},
    ]
    edges = [
        {"id": "ab", "from": "B", "to": "A", "duration": 0, "travel": 1},
        {"id": "bc", "from": "B", "to": "C", "duration": 4, "travel": 2},
        {"id": "ad", "from": "A", "to": "D", "duration": 3, "travel": 1},
    ]
    problem = reknit.Problem.from_dict(
        {"nodes": nodes, "edges": edges, "depots": ["A"], "unit": "hours", "crs": "EPSG:4326"}
    )
    return replace(
        problem,
        start_date=datetime(2027, 3, 1, 6),
        nodes=replace(problem.nodes, attributes={"owner": [None, None, "Water Board", None]}),
        edges=replace(problem.edges, attributes={"surface": ["tar", "gravel", "mud"]}),
    )


@pytest.fixture
def roster():
    return [reknit.Crew(NAME, hours="07:00-10:00"), reknit.Crew("Pump crew")]


@pytest.fixture
def shifts(valley, roster):
    """Crew 1 is on duty from 1 to 4, 25 to 28 and 49 to 52.

    It drives from 1 to 2, and repairs bc from 2 to 27, with a night between. Crew 2 repairs ad from 0 to 3,
    drives for 4 hours and waits for bc, to repair the pump from 29 to 31.
    """
    steps = [
        {"edge": "ad", "from": "A", "to": "D", "crew": 2, "depart": 0, "start": 0},
        {"edge": "bc", "from": "B", "to": "C", "crew": 1, "depart": 1, "start": 2},
        {"node": "C", "crew": 2, "depart": 3, "start": 29},
    ]
    return reknit.evaluate(valley, steps, crews=roster)
