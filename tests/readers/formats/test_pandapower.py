"""pandapower networks, as `to_json` writes them."""

import json
from collections import Counter

import pytest

import reknit
from tests.readers.samples import depots_of, edges_of, given, refused, warns, write


def frame(columns, rows):
    table = {"columns": columns.split(), "index": list(rows), "data": list(rows.values())}
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": json.dumps(table),
        "orient": "split",
    }


def geo(kind, points):
    return json.dumps({"coordinates": points, "type": kind})


def network(**changes):
    places = {0: [9, 45], 1: [9, 45], 5: [9, 45.01], 6: [9, 45.02], 7: [9, 45.02], 9: [9, 45.03]}
    tables = {
        "bus": frame(
            "name vn_kv in_service geo",
            {bus: [f"Bus {bus}", 20, bus != 9, geo("Point", at)] for bus, at in places.items()},
        ),
        "line": frame(
            "from_bus to_bus length_km in_service geo",
            {
                3: [1, 5, 1.25, True, geo("LineString", [[9, 45.01], [9.001, 45.007], [9.001, 45.002]])],
                4: [5, 6, 1, True, None],
                5: [1, 6, 2.5, True, None],
                6: [1, 7, 2, False, None],
                7: [7, 9, 1, True, None],
            },
        ),
        "trafo": frame("hv_bus lv_bus in_service", {3: [0, 1, True]}),
        "switch": frame("bus element et closed", {0: [6, 5, "l", False], 1: [6, 7, "b", True]}),
        "load": frame(
            "bus p_mw scaling in_service",
            {0: [5, 0.25, 0.6, True], 1: [5, 0.5, 1, True], 2: [7, 2, 1, True], 3: [6, 9, 1, False]},
        ),
        "gen": frame("bus slack in_service", {0: [6, False, True]}),
        "ext_grid": frame("bus in_service", {0: [0, True]}),
    }
    return {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": tables | changes}


def read(**changes):
    return reknit.read(write("grid.json", network(**changes)))


LINKS = [("1", "5", 1250), ("5", "6", 1000), ("1", "6", 2500), ("0", "1", 0), ("6", "7", 0)]


def test_a_network_is_a_whole_problem():
    problem = read()
    assert (edges_of(problem), problem.edges.ids) == (LINKS, (3, 4, 5, "trafo 3", "switch 1"))
    assert given(problem, "weight") == {"0": 0, "1": 0, "5": 0.75, "6": 0, "7": 2}
    assert (depots_of(problem), problem.crs, problem.nodes.names[0]) == ([0], "EPSG:4326", "Bus 1")
    assert problem.edges.geometry[0][:, 1].tolist() == [45, 45.002, 45.007, 45.01]
    notes = " ".join(problem.notes)
    assert "open in the model (1: 5)" in notes
    assert "not in service: 'bus 9', 'line 6', 'line 7', 'load 3'" in notes


def test_version_2_and_a_diagram():
    buses = frame("in_service", {bus: [bus != 9] for bus in (0, 1, 5, 6, 7, 9)})
    content = network(bus=buses, bus_geodata=frame("x y", {bus: [bus, 1] for bus in (0, 1, 5, 6, 7)}))
    problem = reknit.read(write("grid.json", content | {"_object": json.dumps(content["_object"])}))
    assert (edges_of(problem), given(problem, "x")["7"], problem.crs) == (LINKS, 7, None)


def test_three_windings():
    problem = read(trafo=frame("hv_bus", {}), trafo3w=frame("hv_bus mv_bus lv_bus", {0: [0, 1, 7]}))
    assert edges_of(problem)[3:5] == [("0", "1", 0), ("0", "7", 0)]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"trafo": frame("hv_bus lv_bus", {3: [0, 2]})}, ("trafo 3", "lv_bus 2 is no bus")),
        ({"line": frame("from_bus to_bus length_km", {3: [0, 1, None]})}, ("line 3", "length_km")),
        ({"line": {"_object": '{"columns": ["from_bus"], "data": [['}}, ("'line'", "not valid JSON")),
        ({"switch": frame("bus", {0: [1]})}, ("cannot be read as a pandapower network",)),
    ],
)
def test_faults(changes, words):
    with refused("grid.json", *words):
        read(**changes)


def test_oberrhein(data):
    problem = reknit.read(data / "real" / "oberrhein.json")
    edges = problem.edges
    assert Counter(edges.attributes["kind"]) == {"line": 181, "transformer": 2}
    assert (edges.duration.sum(), problem.nodes.weight.sum()) == pytest.approx((108_746, 61.86), rel=1e-5)
    assert (len(problem.nodes), depots_of(problem), problem.crs) == (179, [58, 318], "EPSG:4326")
    assert edges.attributes["switched"].count("off") == 6


def test_damage_by_id_and_by_place():
    pytest.importorskip("shapely")
    reports = [write("lines.csv", "line\n4\n"), write("faults.csv", "lon,lat\n9.001,45.005\n")]
    problem = reknit.read(write("grid.json", network()), damage_from=reports)
    assert problem.edges.duration.tolist() == [1250, 1000, 0, 0, 0]


@pytest.mark.parametrize(
    ("table", "columns"),
    [("line_dc", "from_bus_dc"), ("vsc", "bus"), ("novelty", "hv_bus"), ("controller", "order")],
)
def test_what_is_not_known_to_be_harmless_is_reported(table, columns):
    with warns(f"grid.json: '{table}' is not followed"):
        assert edges_of(read(**{table: frame(columns, {0: [1]})})) == LINKS
    read(**{table: frame(f"{columns} in_service", {0: [1, False]}), "svc": frame("bus", {0: [1]})})


def test_version_1_has_kilowatts_and_counts_generation_below_0():
    problem = read(load=frame("bus p_kw", {0: [5, 250]}), sgen=frame("bus p_kw", {0: [7, -90]}))
    assert given(problem, "weight") == {"0": 0, "1": 0, "5": 0.25, "6": 0, "7": 0}
