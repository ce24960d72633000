"""A small valley and a small town, whose times and jobs can be worked out by hand."""

from dataclasses import replace
from datetime import datetime

import numpy as np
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


@pytest.fixture
def two_days(valley):
    """One crew, on duty from 1 to 9 and from 25 to 33, that sleeps at D and needs half an hour to set up.

    It drives for 2 hours each way, so it repairs bc from 3.5 to 7 on Monday, and from 27.5 to 28 on Tuesday.
    """
    durations = np.array([0.0, 4, 0])
    problem = replace(
        valley,
        edges=replace(valley.edges, duration=durations),
        nodes=replace(valley.nodes, duration=np.zeros(4)),
        bases=np.array([3]),
    )
    return reknit.evaluate(problem, [("B", "C")], hours="07:00-15:00", return_to_base=True, setup=0.5)


# High Street runs east from a to f. A block is 0.001 degrees, or 111 m.
#
#           n (Mill Lane)     p (Park Road)
#           |                 |
#     a --- b --- c --- d --- e --- f
#                       |
#                       s (no name)
SPOTS = {"a": (0, 0), "b": (1, 0), "c": (2, 0), "d": (3, 0), "e": (4, 0), "f": (5, 0)}
SPOTS |= {"n": (1, 1), "p": (4, 1), "s": (3, -1)}
STREETS = dict.fromkeys(["ab", "bc", "cd", "de", "ef"], "High Street")
STREETS |= {"bn": "Mill Lane", "ep": "Park Road", "ds": None}


@pytest.fixture
def town():
    """Each link takes an hour. `changes` are keys for some links or nodes, by id."""

    def town(travel=False, crs="EPSG:4326", **changes):
        nodes = [{"id": node, "x": 30 + x / 1000, "y": y / 1000 - 1} for node, (x, y) in SPOTS.items()]
        edges = [
            {"id": link, "from": link[1], "to": link[0], "duration": 1, "name": name}
            | ({"travel": 0.1} if travel else {})
            for link, name in STREETS.items()
        ]
        nodes, edges = (
            [
                {key: value for key, value in (row | changes.get(row["id"], {})).items() if value is not None}
                for row in rows
            ]
            for rows in (nodes, edges)
        )
        data = {"nodes": nodes, "edges": edges, "depots": ["a"], "unit": "hours"}
        return reknit.Problem.from_dict(data | ({"crs": crs} if crs else {}))

    return town


@pytest.fixture
def order():
    return ["ab", "bc", "cd", "de", "ef", "ep", "bn", "ds"]


@pytest.fixture
def two_crews(town):
    """Crew 1 does High Street, of which cd is intact, and a pump at f. Crew 2 does the side streets."""

    def two_crews(name="Roads", street="Mill Lane", now=None, **changes):
        problem = town(
            True, cd={"duration": 0}, bn={"name": street}, f={"duration": 1, "name": "Pump"}, **changes
        )
        own = [("ab", 1, 0), ("bc", 1, 1), ("bn", 2, 1.5), ("de", 1, 2.1), ("ef", 1, 3.1), ("ds", 2, 4)]
        steps = [
            {"edge": link, "from": link[0], "to": link[1], "crew": crew, "start": start}
            for link, crew, start in [*own, ("ep", 2, 6)]
        ]
        steps.insert(-1, {"node": "f", "crew": 1, "start": 4.1})
        return reknit.evaluate(problem, steps, crews=[reknit.Crew(name), reknit.Crew()], now=now)

    return two_crews
