"""Places join the nearest line, keep their own ids, and leave stored plans usable."""

import warnings

import numpy as np
import pytest
from hypothesis import given as for_all
from hypothesis import settings
from hypothesis import strategies as st

import reknit
from reknit.model.edge_finder import EdgeFinder
from reknit.readers.assemble.depots import find_node
from reknit.readers.options import Options, Reading
from reknit.readers.places.joining import CUTS
from tests.readers.layers import UTM, geopandas, layer, lines, points, shapely, waits
from tests.readers.samples import depots_of, given, given_steps, refused, warns

from_frames = reknit.Problem.from_frames
COURSES = "0 0, 600 0, 1000 0", "0 0, 0 -300, 400 -300"


def village(crs=UTM, **options):
    """Mill lies beside a damaged road, but the nearest junction is the end of an intact lane."""
    roads = lines(
        *COURSES, crs=crs, road=["High", "Lane"], days=[10, 0], drive=[0.02, 0.01], surface=["tar", "mud"]
    )
    places = points("0 0", "400 -20", "800 5", name=["Yard", "Mill", "Ford"], people=[0, 90, 10])
    return from_frames(roads, places, **{"depots": "Yard"} | options)


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3857"])
def test_a_damaged_line_is_split_where_places_join(crs):
    problem = village(crs)
    edges = problem.edges
    assert (edges.ids, edges.part_of) == (("High#1", "High#2", "High#3", "Lane"), ("High",) * 3 + (None,))
    assert edges.duration == pytest.approx([4, 4, 2, 0], rel=1e-4)
    assert edges.attributes["surface"] == ["tar", "tar", "tar", "mud"]
    assert [len(edges.geometry[edge]) for edge in range(4)] == [2, 3, 2, 3]
    assert reknit.solve(problem, method="mst").value == pytest.approx(90 * 4 + 10 * 8, rel=1e-4)
    assert reknit.Problem.from_dict(problem.to_dict()).to_dict() == problem.to_dict()


def test_parts_share_the_travel_time():
    assert village(travel="drive", unit="hours").edges.travel * 100 == pytest.approx([0.8, 0.8, 0.4, 1])
    assert village(speed=1, unit="hours").edges.travel == pytest.approx([0.4, 0.4, 0.2, 0.7], rel=1e-3)


def test_an_intact_line_is_split_only_if_crews_travel():
    roads, yard = lines("0 0, 1000 0", days=[0]), points("400 0", name=["Yard"])
    assert from_frames(roads, yard, depots="Yard").edges.ids == (0,)
    assert from_frames(roads, yard, depots="Yard", speed=30).edges.ids == ("0#1", "0#2")


def test_a_place_beside_a_junction_leaves_no_sliver():
    problem = from_frames(lines("0 0, 1000 0", days=[5]), points("990 30", name=["Mill"]))
    assert (problem.edges.ids, problem.nodes.ids) == ((0,), (0, "Mill"))


def test_a_depot_given_by_coordinates_joins_the_line():
    problem = from_frames(lines("0 0, 1000 0", days=[5]), depots="500200,5200010")
    assert waits(problem) == pytest.approx({"depot": 0, 0: 1, 1: 4})


def test_a_problem_file_with_a_line_drawn_backwards():
    nodes = [{"id": "A", "x": 0, "y": 0}, {"id": "B", "x": 100, "y": 0, "duration": 2}]
    edge = {
        "from": "A",
        "to": "B",
        "duration": 10,
        "travel": 1,
        "skill": "crane",
        "geometry": [[100, 0], [0, 0]],
    }
    reknit.Problem.from_dict({"nodes": nodes, "edges": [edge]}).write("p.json")
    problem = reknit.read("p.json", nodes=[{"name": "Mill", "x": 30, "y": 1}], depots="A")
    assert waits(problem) == pytest.approx({"A": 0, "Mill": 3, "B": 12})
    assert (problem.edges.travel, problem.edges.skill) == (pytest.approx([0.3, 0.7]), ("crane", "crane"))


def test_across_the_antimeridian():
    roads = geopandas.GeoDataFrame(
        {"days": [8]}, geometry=[shapely.LineString([(179.99, -16), (-179.99, -16)])], crs=4326
    )
    problem = from_frames(roads, [{"name": "Mill", "lon": -179.995, "lat": -16}], depots="179.99,-16")
    assert waits(problem)["Mill"] == pytest.approx(6, rel=1e-4)


def test_thousands_of_houses_do_not_shatter_the_work_list():
    along = np.random.default_rng(0).uniform(0, 5000, 3000)
    houses = points(
        *(f"{x} 10" for x in along), "1234 0", people=[1] * 3000 + [0], name=[None] * 3000 + ["Yard"]
    )
    problem = from_frames(lines("0 0, 5000 0", days=[50]), houses, depots="Yard")
    assert len(problem.edges) <= CUTS + 2
    assert problem.nodes.x[problem.depots] == pytest.approx([501_234])
    work = waits(problem)
    total = sum(
        work[node] * people
        for node, people in zip(problem.nodes.ids, problem.nodes.weight, strict=True)
        if people > 0
    )
    assert total == pytest.approx(np.abs(along - 1234).sum() / 100, rel=0.005)


def bridged(roads, bridge, town, **options):
    places = points("0 0", bridge, town, name=["Yard", "Bridge", "Town"], fix=[None, 7, None])
    return waits(from_frames(roads, places, depots="Yard", node_duration="fix", **options))


@pytest.mark.parametrize(("town", "work"), [("1000 0", 7), ("505 0", 7), ("495 0", 0), ("600 9", 7)])
def test_a_damaged_point_blocks_its_line(town, work):
    found = bridged(lines("0 0, 1000 0", days=[0]), "500 2", town)
    assert (found["Bridge"], found.get("Town", found["Yard"])) == (7, work)


def test_a_bridge_blocks_both_directions_but_not_the_crossroads_beside_it():
    both = lines("0 0, 1000 0", "1000 0, 0 0", id=["out", "back"], days=[0, 0])
    assert bridged(both, "500 0", "1000 0")["Town"] == 7
    fork = lines("0 0, 500 0", "500 0, 1000 0", "500 0, 500 500", days=[0, 0, 0])
    assert bridged(fork, "510 0", "500 500")["Town"] == 0
    assert bridged(fork, "501 1", "500 500")["Town"] == 7
    with warns("two lines cross.*'Bridge'"):
        bridged(lines("0 0, 900 0, 900 500, 500 500", "500 500, 500 -90", days=[0, 0]), "500 0", "900 0")


def test_a_bridge_listed_among_the_junctions_of_a_table():
    nodes = [
        {"id": "A", "x": 0, "y": 0},
        {"id": "B", "x": 90, "y": 0},
        {"id": "X", "x": 30, "y": 0, "fix": 4},
    ]
    problem = from_frames([{"from": "A", "to": "B", "duration": 0}], nodes, depots="A", node_duration="fix")
    assert waits(problem) == {"A": 0, "X": 4, "B": 4}


SPOTS = st.tuples(st.integers(0, 8), st.integers(0, 8)).map(lambda spot: (100 * spot[0], 100 * spot[1]))


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@for_all(
    st.lists(SPOTS, min_size=2, max_size=6, unique=True),
    st.lists(st.tuples(st.integers(0, 800), st.integers(0, 800), st.booleans()), min_size=1, max_size=8),
)
def test_splitting_keeps_the_course_and_the_work(course, spots):
    line = shapely.LineString(course)
    places = [{"id": f"p{at}", "x": x, "y": y, "fix": int(broken)} for at, (x, y, broken) in enumerate(spots)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reknit.InputWarning)
        problem = from_frames([{"wkt": line.wkt}], places, crs="local", node_duration="fix")
    edges, nodes = problem.edges, problem.nodes
    drawn = [shapely.LineString(edges.geometry[edge]) for edge in range(len(edges))]
    assert edges.duration == pytest.approx(shapely.length(drawn))
    assert (edges.duration.sum(), nodes.duration.sum()) == pytest.approx(
        (line.length, sum(p["fix"] for p in places))
    )
    for part, source, target in zip(drawn, edges.source, edges.target, strict=True):
        assert (*part.coords[0], *part.coords[-1]) == pytest.approx(
            (nodes.x[source], nodes.y[source], nodes.x[target], nodes.y[target])
        )
    for place in places:
        node, spot = (
            find_node(problem, place["id"], Reading(Options()), ""),
            shapely.Point(place["x"], place["y"]),
        )
        assert spot.distance(shapely.Point(nodes.x[node], nodes.y[node])) <= spot.distance(line) + 25.001


def numbered(**options):
    """The places' ids are also numbers that the junctions would have, from west to east: 0, 1, 2, 3."""
    roads = lines("0 0, 100 0", "100 0, 200 0", "200 0, 300 0", days=[5, 2, 1])
    places = points(
        "300 0",
        "100 0",
        "0 0",
        "0 1",
        id=[1, 2, 3, 9],
        name=["Yard", "Mill", "Farm", "Barn"],
        people=[0, 10, 1, 1],
    )
    return from_frames(roads, places, **options)


@pytest.mark.parametrize("options", [{}, {"node_id": "id"}])
def test_the_users_ids_come_before_our_numbers(options):
    problem = numbered(depots=1, pairs=[{"from": 2, "to": 9, "due": 4}], **options)
    assert problem.nodes.ids == (3, 2, "junction 2", 1)
    assert (problem.depots.tolist(), problem.pairs.source.tolist(), problem.pairs.target.tolist()) == (
        [3],
        [1],
        [0],
    )
    stored = reknit.Problem.from_dict(problem.to_dict())
    assert [find_node(stored, base, Reading(Options()), "") for base in (1, "9", "Barn", "Mill")] == [
        3,
        0,
        0,
        1,
    ]


def test_a_number_that_is_no_places_id_is_doubted():
    with warns("No place has that id"):
        assert numbered(depots=0).depots.tolist() == [0]
    assert depots_of(village(depots=0)) == ["Yard"]
    with warns("has no locations"):
        assert given(from_frames(lines("0 0, 9 0"), [{"id": 1, "people": 4}]), "weight") == {"1": 4}


def test_a_place_that_is_cut_off_has_one_name():
    with warns("2 pieces"):
        problem = from_frames(
            lines("0 0, 100 0", "900 0, 999 0"),
            points("100 0", "999 0", name=["A", "B"], people=[1, 4]),
            depots=0,
        )
    with warns("'B'"):
        assert list(reknit.solve(problem, method="mst").unreachable) == ["B"]


def test_places_of_one_name_are_not_confused():
    roads, places = lines("0 0, 100 0"), points("0 0", "100 0", name=["Newtown", "Newtown"])
    with refused("Several nodes are called 'Newtown'"):
        from_frames(roads, places, depots="Newtown")


def test_polygons_join_too():
    problem = from_frames(
        lines("0 0, 1000 0", days=[5]),
        layer(["POLYGON ((300 5, 500 5, 500 50, 300 50, 300 5))"], name=["Mill"]),
        depots=0,
    )
    assert waits(problem)["Mill"] == pytest.approx(2)


def found(problem, *order):
    steps = given_steps(order)
    finder = EdgeFinder(problem, steps)
    return [
        ([problem.edges.ids[edge] for edge in finder.require(step)], finder.start(step)) for step in steps
    ]


def test_a_step_that_names_a_whole_link_finds_its_parts():
    problem, parts = village(), ["High#1", "High#2", "High#3"]
    assert found(problem, "High", "High#2") == [(parts, None), (["High#2"], None)]
    assert found(problem, ("Yard", 1), (1, "Yard")) == [(parts, 0), (parts[::-1], 1)]
    assert found(problem, (0, 1), {"edge": "High", "from": 1, "to": 0}) == [(parts, 0), (parts[::-1], 1)]
    with refused("does not join"):
        found(problem, {"edge": "High", "from": 0, "to": 2})
    with refused("has no edge 'High#4'"):
        found(problem, "High#4")


def test_a_part_of_a_link_that_has_since_been_repaired_is_found():
    assert found(village(), "Lane#2") == [(["Lane"], None)]


def test_a_whole_plan_shows_whether_it_uses_former_numbers():
    problem = numbered(depots=1)
    assert found(problem, (3, 2), (2, 1), (1, 0)) == [([2], 3), ([1], 2), ([0], 1)]
    assert found(problem, (1, "junction 2"), ("junction 2", 2), (2, 3)) == [([2], 3), ([1], 2), ([0], 1)]


def test_an_id_that_was_a_position_gives_way_to_the_ends():
    roads = lines("0 0, 1000 0", "1000 0, 1000 500", u=["A", "B"], v=["B", "C"], days=[4, 1])
    problem = from_frames(roads, points("500 0", name=["Mill"]))
    steps = {"edge": 1, "from": "B", "to": "A"}, {"edge": 0, "from": "B", "to": "C"}
    assert found(problem, *steps) == [(["0#2", "0#1"], 1), ([1], 1)]
