"""EPANET's input files."""

from collections import Counter

import pytest

import reknit
from tests.readers.samples import depots_of, edges_of, given, refused, warns, write

MODEL = """\
[TITLE]
Água; a town, a factory and a tank

[JUNCTIONS]
;ID\tElev\tDemand\tPattern
 007   10  4      ;
 J2    10  1   shifts ; The factory
 J3    10  99
 "J 4" 10

[RESERVOIRS]
 R  50
[TANKS]
 T  30 1 0 5 10 0

[PIPES]
 P1  007  J2     100  200 120 0 Open
 P2  J2   J3     200  200 120 0 Closed
 P3  J2   J3     200  150 120 0 CV
 P4  J3   T      50   100 120
[PUMPS]
 U1  R  007  POWER 5
[VALVES]
 V1  J3 "J 4" 100 PRV 30 0

[DEMANDS]
 J3  2  ;Homes
 J3  1  shifts
[STATUS]
 V1 Closed
[PATTERNS]
 1       0.5 1.5
 shifts  0   10
 shifts  20
[LEAKAGE]
 P1 0 0
[TAGS]
 LINK P1 trunk
[options]
 Units  LPS
[COORDINATES]
 R 0 0
 007 0 10
 J2 100 10
 J3 300 10
 T 350 10
[VERTICES]
 P3 200 60
[END]
[PIPES]
 P9 J2 nowhere
"""
LINKS = [
    ("007", "J2", 100),
    ("J2", "J3", 200),
    ("J2", "J3", 200),
    ("J3", "T", 50),
    ("R", "007", 0),
    ("J3", "J 4", 0),
]


def read(text=MODEL, **options):
    return reknit.read(write("town.inp", text), **options)


def test_a_model_is_a_whole_problem():
    problem = read()
    assert edges_of(problem) == LINKS
    assert problem.edges.ids == ("P1", "P2", "P3", "P4", "U1", "V1")
    assert given(problem, "weight") == {"007": 4, "J2": 10, "J3": 12, "J 4": 0, "R": 0, "T": 0}
    assert depots_of(problem) == ["R"]
    assert problem.edges.attributes["switched"] == ["on", "off", "on", "on", "on", "off"]
    assert problem.edges.attributes["tag"][0] == "trunk"
    assert problem.edges.geometry[2].tolist() == [[100, 10], [200, 60], [300, 10]]
    notes = " ".join(problem.notes)
    for words in ("closed in the model (2: 'P2', 'V1')", "1 pump, 1 valve) are intact", "Tanks run dry"):
        assert words in notes


def test_the_user_has_the_last_word():
    assert depots_of(read(depots=["R", "T"])) == ["R", "T"]
    assert given(read(weight="base_demand"), "weight")["J3"] == 3
    problem = read(nodes=write("people.csv", "id,population\nJ2,500\n"))
    assert given(problem, "weight") == {"J2": 500}
    assert given(problem, "x")["J3"] == 300


def test_the_unit_of_flow_decides_that_of_length():
    assert read(MODEL.replace("LPS", "gpm")).edges.duration[0] == pytest.approx(30.48)
    with warns("names no units.*feet"):
        assert read(MODEL.replace("Units  LPS", "")).edges.duration[0] == pytest.approx(30.48)


def test_lengths_are_trusted_however_the_pipes_are_drawn():
    pytest.importorskip("pyproj")
    problem = read(MODEL.replace("J3 300", "J3 3000"), crs="EPSG:32633")
    assert (edges_of(problem), problem.crs) == (LINKS, "EPSG:32633")


def test_other_sources():
    assert depots_of(read(MODEL.replace(" 007   10  4", " 007 10 -4"))) == ["R", "007"]
    assert depots_of(read(MODEL.replace("[RESERVOIRS]\n R  50", " R 50"))) == ["T"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_saved_on_windows_under_any_name(encoding):
    assert edges_of(reknit.read(write("model.txt", MODEL.replace("\n", "\r\n"), encoding))) == LINKS


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("P4  J3   T ", "P4  J3   X ", ("line 20", "'X' is not a junction")),
        ("P4  J3", "P1  J3", ("line 20", "another link 'P1'")),
        (" R  50", " J2  50", ("line 12", "another node 'J2'")),
        ("T      50   100 120", "T", ("line 20", "length is missing")),
        ("T      50 ", "T      50,5 ", ("line 20", "'50,5'")),
        ("T      50 ", "T      -50 ", ("line 20", "0 or more")),
        ("V1 Closed", "V2 Closed", ("no link 'V2'",)),
        ("V1 Closed", "V1 Shut", ("line 30", "Open or Closed", "'Shut'")),
        ("LPS", "buckets", ("not a unit of flow",)),
        ("[LEAKAGE]", "[CONDUITS]", ("SWMM",)),
    ],
)
def test_faults(old, new, words):
    with refused("town.inp", *words):
        read(MODEL.replace(old, new))


def test_net3(data):
    problem = reknit.read(data / "real" / "net3.inp")
    assert Counter(problem.edges.attributes["kind"]) == {"pipe": 117, "pump": 2}
    assert Counter(problem.nodes.attributes["kind"]) == {"junction": 92, "reservoir": 2, "tank": 3}
    assert problem.edges.duration.sum() == pytest.approx(65_749, abs=1)
    assert (depots_of(problem), problem.crs) == (["River", "Lake"], None)


def test_damage_by_id_and_by_place():
    problem = read(damage_from=write("breaks.csv", "id,hours\nP3,\nU1,6\n"), rate=50, unit="hours")
    assert problem.edges.duration.tolist() == [0, 0, 4, 0, 6, 0]
    with warns("without coordinates"):
        problem = read(damage_from=write("leaks.csv", "x,y\n199,58\n"))
    assert problem.edges.duration.tolist() == [0, 0, 200, 0, 0, 0]


def test_closed_links_can_be_left_out():
    assert read(where="switched=on").edges.ids == ("P1", "P3", "P4", "U1")


def test_titles_and_options_may_be_cut_short():
    short = MODEL.replace("[PUMPS]", "[Pump]").replace("[DEMANDS]", "[DEMA]").replace(" Units", " Unit")
    problem = read(short.replace("[STATUS]", " MULTIPLY 2\n[STATUS]"))
    assert (edges_of(problem), given(problem, "weight")["J3"]) == (LINKS, 24)


@pytest.mark.parametrize(
    "section", ["[EMITTERS]\n J2 0.5", "[LEAKAGE]\n P1 1 0", "[PUMPING]\n U2 R J2", "[PIP]\n P5"]
)
def test_what_is_not_known_to_be_harmless_is_reported(section):
    with warns(rf"town.inp, line \d+: '\[{section[1:4]}\w*\]' is not followed"):
        assert edges_of(read(MODEL.replace("[END]", f"{section}\n[END]"))) == LINKS


def test_controls_matter_once_closed_links_are_left_out():
    text = MODEL.replace("[END]", "[CONTROLS]\n LINK P1 CLOSED AT TIME 0\n[END]")
    assert any("controls" in note for note in read(text).notes)
    with warns("CONTROLS.* is not followed"):
        read(text, where="switched=on")


def test_a_pattern_that_is_missing():
    with warns("line 7: there is no pattern 'shift'"):
        assert given(read(MODEL.replace("1   shifts", "1 shift")), "weight")["J2"] == 1


NUMBERED = """\
[JUNCTIONS]
 1 0 2
 1.0 0 5
[RESERVOIRS]
 2.0 50
[PIPES]
 7 2.0 1 100 100 100
 7.0 1 1.0 900 100 100
[OPTIONS]
 Units LPS
"""


def test_the_users_tables_can_name_ids_that_end_in_0():
    assert given(read(NUMBERED, nodes=write("people.csv", "id,people\n1.0,9\n")), "weight") == {"1.0": 9}
    assert depots_of(read(NUMBERED, depots=write("depots.csv", "id\n1.0\n"))) == ["1.0"]
    for report, work in (("id\n7.0\n", [0, 900]), ("id\n7\n", [100, 0]), ("from,to\n1.0,1\n", [0, 900])):
        assert read(NUMBERED, damage_from=write("breaks.csv", report)).edges.duration.tolist() == work


def test_a_work_list_can_name_ids_that_end_in_0():
    problem = read(NUMBERED)
    plan = reknit.evaluate(problem, write("order.txt", "7\n7.0\n"))
    plan.write("plan.csv")
    assert plan.value == reknit.evaluate(problem, "plan.csv").value == 2 * 100 + 5 * 1000
