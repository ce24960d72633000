"""Lines against columns, and rows against each other, after the usual steps in a GIS."""

import warnings

import numpy as np
import pytest
from hypothesis import given as for_all
from hypothesis import settings
from hypothesis import strategies as st

import reknit
from reknit.model.edge_finder import EdgeFinder
from tests.readers.layers import drawn, geopandas, layer, lines, pieces, shapely, waits
from tests.readers.samples import edges_of, given_steps, read, refused, warns

from_frames = reknit.Problem.from_frames
DRAWING = {"from_": "none", "to": "none"}


def quietly(*frames, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reknit.InputWarning)
        return from_frames(*frames, **options)


def flooded(roads, *boxes):
    flood = layer([shapely.union_all([shapely.box(*box) for box in boxes]).wkt], flooded=[1])
    return geopandas.overlay(roads, flood, how="identity", keep_geom_type=True).fillna({"flooded": 0})


@pytest.mark.parametrize("middle", ["400 0, 600 0", "600 0, 400 0"])
def test_pieces_that_kept_their_roads_ends_are_in_series(middle):
    roads = lines(
        "0 0, 400 0",
        middle,
        "600 0, 1000 0",
        "0 0, 0 50",
        u=[1] * 4,
        v=[2, 2, 2, 3],
        minutes=[0, 4, 0, 1],
        drive=[5, 5, 5, 1],
    )
    with warns("1 road cut into pieces"):
        problem = from_frames(roads, depots=1, travel="drive", unit="minutes")
    assert (waits(problem)[2], problem.edges.ids) == (4, (0, 1, 2, 3))
    assert problem.edges.travel == pytest.approx([2, 1, 2, 1])
    finder = EdgeFinder(problem)
    steps = given_steps([(2, 1), {"edge": 1, "from": 1, "to": 2}])
    assert [finder.require(step) for step in steps] == [[2, 1, 0], [1]]


def test_pieces_that_kept_their_roads_duration_are_pointed_out():
    roads = flooded(lines("0 0, 1000 0", u=[1], v=[2], days=[10]), (400, -9, 500, 9))
    with warns("in series"), warns("same 'days'"):
        assert waits(from_frames(roads, depots=1))[2] == 10


def town(two_way):
    """A grid with a dead end, a loop and two roads between one pair of junctions."""
    spot = {3 * x + y: (300 * x, 300 * y) for x in range(3) for y in range(3)} | {9: (900, 0)}
    roads = [(a, b, []) for a in range(9) for b in (a + 3, a + 1) if b < 9 and (b == a + 3 or b % 3)]
    roads += [(6, 9, []), (0, 1, [(-150, 150)]), (8, 8, [(800, 650), (650, 800)])]
    roads += [(b, a, way[::-1]) for a, b, way in roads if two_way and a != b]
    shapes = [shapely.LineString([spot[a], *way, spot[b]]) for a, b, way in roads]
    columns = {"u": [f"n{a}" for a, _, _ in roads], "v": [f"n{b}" for _, b, _ in roads]}
    return layer([shape.wkt for shape in shapes], length=shapely.length(shapes), **columns)


BOXES = st.tuples(*[st.integers(-2, 8)] * 2, *[st.integers(1, 5)] * 2).map(
    lambda box: (
        100 * box[0] + 13,
        100 * box[1] + 27,
        100 * (box[0] + box[2]) + 41,
        100 * (box[1] + box[3]) + 59,
    )
)


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@for_all(st.lists(BOXES, min_size=1, max_size=2), st.booleans(), st.booleans())
def test_an_overlay_gives_the_same_work_as_measuring_each_road(boxes, two_way, explode):
    roads = town(two_way)
    flood = layer([shapely.union_all([shapely.box(*box) for box in boxes]).wkt]).geometry[0]
    whole = roads.assign(damage=roads.intersection(flood).length / roads.length)
    cut = flooded(roads, *boxes)
    cut = quietly(cut.explode() if explode else cut, depots="n0")
    expected, found = waits(from_frames(whole, depots="n0")), waits(cut)
    assert {node: found[node] for node in expected} == pytest.approx(expected, abs=1e-3)


def test_ends_that_are_drawn_loosely_are_still_joined():
    roads = lines(
        "0 0, 1000 0", "2000 0, 1001 1", "0 1, 500 300, 1000 0", u=[1, 2, 1], v=[2, 3, 2], days=[1, 2, 3]
    )
    problem = from_frames(roads)
    assert edges_of(problem) == [("1", "2", 1), ("2", "3", 2), ("1", "2", 3)]
    assert problem.nodes.x == pytest.approx([500_000, 501_000, 502_000], abs=1)
    with warns("node 2 is in two places, 60 m apart.*followed"):
        assert pieces(from_frames(lines("0 0, 1000 0", "1060 0, 2000 0", u=[1, 2], v=[2, 3]))) == 1


def test_an_id_in_two_places_is_refused_until_the_user_chooses():
    roads = lines("0 0, 100 0", "50000 0, 50100 0", source=[1, 1], target=[2, 2], days=[5, 1])
    with refused("in two places, 50 km apart", "from_='none' and to='none'", "from_='source'"):
        from_frames(roads)
    with warns("2 pieces"):
        assert len(from_frames(roads, **DRAWING).nodes) == 4
    with warns("two places"):
        assert len(from_frames(roads, from_="source", to="target").nodes) == 2


def test_a_clip_or_a_dissolve_is_not_taken_for_the_network():
    with refused("two places", "clipped"):
        from_frames(geopandas.clip(town(False), layer(["POLYGON ((-9 -9, 500 -9, -9 500, -9 -9))"])))
    with refused("fork", "dissolve"):
        from_frames(town(False).dissolve())
    with warns("parts that do not meet"):
        from_frames(layer(["MULTILINESTRING ((0 0, 40 0), (60 0, 100 0))"], u=[1], v=[2]))


def test_layers_that_touch_but_share_no_ids():
    problem = from_frames(lines("0 0, 100 0", "100 0, 200 0", u=[1, 7], v=[2, 8]))
    assert "7 and 2 are at one point" in " ".join(problem.notes)


@pytest.mark.parametrize("posts", [([0, 2, 0], [2, 5, 2]), ([0, 2, 10], [2, 5, 12])])
def test_kilometre_posts_are_not_nodes(posts):
    roads = lines(
        "0 0, 2000 0", "2000 0, 5000 0", "0 0, 0 2000", from_km=posts[0], to_km=posts[1], days=[5, 4, 1]
    )
    assert edges_of(from_frames(roads)) == [("0", "1", 5), ("1", "2", 4), ("0", "3", 1)]
    with warns("distances along a route"):
        from_frames(roads.drop(columns="geometry"))


def test_openstreetmaps_tags_are_not_nodes():
    courses = "0 0, 100 0", "100 0, 200 0"
    assert len(from_frames(lines(*courses, source=["survey", None], destination=["Town", None])).nodes) == 3
    courses = (*courses, "200 0, 300 0")
    with warns("not taken for the ends"):
        assert (
            len(
                from_frames(
                    lines(*courses, source=["survey"] * 3, destination=["Town", "Port", "Mill"])
                ).nodes
            )
            == 4
        )


@pytest.mark.parametrize("names", [("node_start", "node_end"), ("NODO_A", "NODO_B"), ("here", "there")])
def test_ends_of_any_name_are_found_by_the_drawing(names):
    ends = dict(zip(names, ([7, 5, 2], [5, 9, 5]), strict=True))
    problem = from_frames(
        lines("0 0, 100 0", "100 50, 100 0", "400 0, 100 0", days=[1, 2, 3], **ends), depots=2
    )
    assert waits(problem) == {2: 0, 5: 3, 7: 4, 9: 5}
    (step,) = given_steps([{"edge": 2, "from": 3, "to": 1}])
    assert EdgeFinder(problem, [step]).start(step) == 3


def test_columns_that_count_up_along_a_road_are_not_its_ends():
    problem = from_frames(lines("0 0, 100 0", "100 0, 200 0", lanes=[4, 5], width=[5, 6]))
    assert problem.nodes.ids == (0, 1, 2)


def test_ends_whose_names_a_shapefile_cut():
    roads = lines("0 0, 100 0", "100 1, 200 0", start_node=["A", "B"], end_node_n=["B", "C"], days=[1, 2])
    assert edges_of(from_frames(roads)) == [("A", "B", 1), ("B", "C", 2)]
    assert edges_of(read("node_start,node_end,days\nA,B,1\n")) == [("A", "B", 1)]


@pytest.mark.parametrize(
    ("column", "metres"), [("length", 1), ("length", 0.3048), ("Shape_Leng", 1), ("km", 1000)]
)
def test_pieces_that_kept_their_roads_length(column, metres):
    roads = lines("0 0, 1000 0", "0 0, 0 1000", **{column: [1000 / metres] * 2, "drive": [5, 5]})
    with warns("kept the whole road's length"):
        problem = from_frames(flooded(roads, (450, -9, 550, 9)), duration=column, travel="drive")
    assert problem.edges.duration.sum() * metres == pytest.approx(100)
    assert problem.edges.travel.sum() == pytest.approx(10)


def test_lengths_that_are_not_those_of_the_lines():
    courses = "0 0, 100 0", "100 0, 300 0", "300 0, 400 0"
    assert from_frames(lines(*courses, length=[100, 210, 100])).edges.duration.sum() == 410
    with warns("row 2: 'length' is 900, but the line is 100 m long.*duration='geometry'"):
        assert from_frames(lines(*courses, length=[100, 200, 900])).edges.duration.sum() == 1200
    with warns("3 lengths cannot be right"):
        from_frames(lines(*courses, length_m=[1000] * 3))


@pytest.mark.parametrize("second", ["0 0, 50 9, 100 0", "100 0, 50 9, 0 0"])
@pytest.mark.parametrize(
    "columns",
    [
        {"days": [6, 6], "flooded": ["no", "yes"]},
        {"days": [0, 6]},
        {"days": [6, 6], "flooded": [0.5, 1], "OBJECTID": [1, 2]},
        {"days": [6, 6], "flooded": [1, 0], "id": [1, 2], "osm_id": [8, 8]},
    ],
)
def test_copies_that_disagree_count_as_damaged(second, columns):
    with warns("copies of one road, and disagree"):
        assert from_frames(lines("0 0, 50 9, 100 0", second, **columns)).edges.duration.tolist() == [6]


def test_copies_in_a_table():
    for rows in ("A,B,10,yes\nB,A,10,no", "A,B,10,no\nA,B,10,yes"):
        with warns("rows 2 and 3 are copies of one road between 'A' and 'B'"):
            assert read(f"u,v,length,flooded\n{rows}\n").edges.duration.tolist() == [10]
    with warns("copies"):
        assert read("id,u,v,length,flooded\nR,A,B,10,no\nR,B,A,10,yes\n").edges.ids == ("R",)
    with warns("may be copies"):
        assert len(read("id,u,v,length,flooded\nR,A,B,10,no\nS,B,A,10,yes\n").edges) == 2


def test_pieces_of_a_road_in_a_table_without_their_lines_are_doubted():
    with warns("may be copies.*read the layer with its lines"):
        read("osmid,u,v,length,flooded\n8,A,B,450,no\n8,A,B,100,yes\n")


def test_a_large_layer_is_tested_too():
    x = np.arange(10_001) * 100.0
    shapes = shapely.linestrings(
        np.stack([np.column_stack([ends, 0 * ends]) for ends in (x[:-1], x[1:])], axis=1)
    )
    roads = geopandas.GeoDataFrame({"length": 100.0}, range(10_000), geometry=shapes)
    assert from_frames(roads, crs="local").edges.duration.sum() == 1e6
    roads.loc[[5, 6], "length"] = 200
    with warns("2 pieces of roads"):
        assert from_frames(roads, crs="local").edges.duration.sum() == 1e6


def test_links_that_are_truly_parallel_stay_so():
    assert len(read("u,v,circuit,length,damaged\nA,B,1,10,yes\nA,B,2,10,no\n").edges) == 2
    assert len(read("u,v,length,damaged\nA,B,10,yes\nA,B,25,no\n").edges) == 2
    assert len(from_frames(lines("0 0, 50 9, 100 0", "0 0, 50 -9, 100 0", days=[0, 6])).edges) == 2


def test_a_spatial_join_gives_the_same_network():
    roads, flood = town(True), shapely.box(100, -50, 450, 450)
    zones = layer([flood.wkt, shapely.box(-999, -999, 999, 999).difference(flood).wkt], flooded=[1, 0])
    with warns("copies"):
        joined = from_frames(geopandas.sjoin(roads, zones), depots="n0")
    plain = from_frames(roads.assign(flooded=roads.intersects(zones.geometry[0])), depots="n0")
    assert (waits(joined), joined.edges.duration.sum()) == (
        waits(plain),
        pytest.approx(plain.edges.duration.sum()),
    )


def test_snapping_joins_a_crossroads_and_keeps_the_numbers():
    shapes = ["LINESTRING (0 0, 100 0, 200 0)", "LINESTRING (100 -100, 100.05 0.02, 100 100)"]
    problem = drawn(shapes, snap=1)
    assert [edge[:2] for edge in edges_of(problem)] == [("0", "4"), ("4", "1"), ("2", "4"), ("4", "3")]
    assert problem.edges.part_of == (0, 0, 1, 1)
    assert len(drawn([*shapes, "LINESTRING (200 0, 100 100)"], snap=1).edges) == 5
    assert len(drawn([*shapes, "LINESTRING (50 -50, 99.9 0.1, 150 50)"], snap=1).nodes) == 7


def test_snapping_does_not_stitch_roads_that_run_side_by_side():
    sides = [
        shapely.LineString([(0, 0), *((x, y) for x in np.arange(50, 500, 50)), (500, 0)]).wkt
        for y in (0.3, -0.3)
    ]
    assert len(drawn(sides, snap=1).edges) == 2


@pytest.mark.parametrize("explode", [False, True])
@pytest.mark.parametrize("more", [{}, {"road": ["High", "Low"]}, {"length": [1000, 700]}])
def test_pieces_without_named_ends_that_kept_their_roads_time(more, explode):
    cut = flooded(lines("0 0, 1000 0", "1000 0, 1000 700", days=[10, 7], **more), (300, -9, 500, 9))
    cut = cut.explode() if explode else cut
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        assert from_frames(cut).edges.duration.sum() == 10
        from_frames(cut.rename(columns={"days": "drive"}), duration="geometry", travel="drive")
    said = " ".join(str(one.message) for one in told)
    assert "same 'days'" in said
    assert ("same 'drive'" in said) == ("length" not in more)  # A length shows how to share it out.


def test_roads_that_each_have_one_time_on_both_sides_of_the_floods_edge():
    roads = lines("0 0, 900 0", "0 0, 0 900", "0 0, -900 0", days=[3, 4, 5])
    with warns("same 'days'.*3 such damaged pieces"):
        from_frames(flooded(roads, (-99, -99, 99, 99)))


def test_roads_that_take_equally_long_are_not_taken_for_pieces():
    courses = "0 0, 100 0", "100 0, 300 0", "300 0, 700 0"
    for days in ([2, 2, 2], [2, 2, 5]):
        problem = from_frames(lines(*courses, days=days, flooded=[0, 1, 0], name=["a", "b", "c"]))
        assert problem.edges.duration.tolist() == [0, 2, 0]


def test_copies_that_were_rounded_differently():
    with warns("are copies"):
        problem = from_frames(lines("0 0, 50 9, 100 0", "0 0, 50.004 9, 100 0", days=[0, 6]))
    assert problem.edges.duration.tolist() == [6]
    with warns("are copies"):
        assert read("u,v,length,blocked\nA,B,500.2,no\nB,A,500.3,yes\n").edges.duration.tolist() == [500.3]


def test_links_that_may_be_parallel_keep_their_own_damage():
    with warns("may be copies"):
        sides = from_frames(lines("0 0, 1000 0", "0 8, 1000 8", u=[1, 1], v=[2, 2], days=[5, 0]))
    assert sides.edges.duration.tolist() == [5, 0]
    with warns("may be copies"):
        assert len(read("u,v,days\nA,B,0\nB,A,5\n").edges) == 2
    assert len(read("u,v,voltage,days,damaged\nA,B,110,2,yes\nA,B,220,2,no\n").edges) == 2


@pytest.mark.parametrize("missing", ["nan", "NULL", "<NA>"])
def test_an_end_that_stands_for_a_missing_value(missing):
    with warns(f"'{missing}' is read as a node"):
        read(f"u,v,days\nA,{missing},2\n{missing},B,3\n")


def test_speeds_with_their_own_units():
    roads = "u,v,hours,length_km,maxspeed\nA,B,1,16.09344,20 mph\nB,C,1,10,40\nC,D,1,10,50 km/h\n"
    assert read(roads, speed="maxspeed").edges.travel == pytest.approx([0.5, 0.25, 0.2])


def test_a_plan_for_the_nearest_junction_is_explained_and_can_be_continued():
    roads = lines("0 0, 2000 0", "0 0, 1000 90", id=["High", "Lane"], days=[20, 1])
    places = layer(["POINT (0 0)", "POINT (1000 0)"], name=["Yard", "Mill"], people=[0, 10])
    problem = from_frames(roads, nodes=places, depots="Yard")
    with refused("never connects 'Mill'", "initial_solution=", "nearest junction"):
        reknit.evaluate(problem, ["Lane"])
    assert reknit.solve(problem, initial_solution=["Lane"], workers=1).value == pytest.approx(100)
