"""The places that count are those given, and each joins the network where it can be reached."""

import numpy as np
import pytest

import reknit
from reknit import Crew
from reknit.model.problem import what_counts
from reknit.output.content.summary import outcome
from reknit.readers import read_roster
from tests.readers.hazards.maps import areas, tiff
from tests.readers.layers import lines, points, waits
from tests.readers.samples import depots_of, given, refused, warns

from_frames = reknit.Problem.from_frames
YARD = "500000,5200000"


def forest(places, **options):
    """The village's road takes 4, and a track to four empty junctions 8."""
    roads = lines(
        "0 0, 1000 0",
        "0 0, -900 0",
        "-900 0, -990 0",
        "-900 0, -900 90",
        "-900 0, -900 -90",
        days=[4, 8, 0, 0, 0],
    )
    return from_frames(roads, places, depots=YARD, **options)


def test_places_without_weights_count_alike_and_junctions_do_not():
    problem = forest(points("1000 0", "1000 5", name=["Eastby", "Mill"]))
    plan = reknit.solve(problem, method="loc-net")
    assert (plan.value, plan.schedule[0]["to"]) == (2 * 4, "Eastby")
    assert what_counts(reknit.Problem.from_dict(problem.to_dict())) == "places"
    with warns("counts every junction"):
        forest(points("1000 0"), objective="total-time")


def test_places_may_be_listed_by_id():
    roads = [{"from": "A", "to": end, "days": 1} for end in "BC"]
    assert given(from_frames(roads, [{"id": "B"}], depots="A"), "weight") == {"B": 1}
    for table in ([{"id": "A"}], [{"id": "B"}, {"id": "C"}], [{"id": "B", "x": 0, "y": 0}]):
        assert from_frames(roads, table, depots="A").objective == "total-time"
    pumps = from_frames(roads, [{"id": "B", "fix": 2}], depots="A", node_duration="fix")
    assert pumps.objective == "total-time"


@pytest.mark.parametrize(
    ("column", "weight"), [("population_2020", 900), ("POP2017", 900), ("TOT_POP", 900), ("pop_65", 1)]
)
def test_a_census_names_its_column_of_people(column, weight):
    assert np.nansum(forest(points("1000 0", **{column: [900]})).nodes.weight) == weight


def driveway(away, places=None, **options):
    """A road that takes 10, and a driveway that is `away` from it and joins nothing."""
    roads = lines("0 0, 1000 0", f"390 {away}, 450 {away}", days=[10, 0])
    places = points(f"400 {away - 5}", name=["Eastby"], people=[900]) if places is None else places
    with warns("2 pieces"):
        return from_frames(roads, places, **options)


@pytest.mark.parametrize("depots", [YARD, 0, points("0 0")], ids=["point", "id", "layer"])
def test_a_place_passes_over_a_stray_piece_that_is_slightly_nearer(depots):
    assert waits(driveway(40, depots=depots))["Eastby"] == pytest.approx(4)
    assert "Eastby" not in waits(driveway(400, depots=depots))


def test_a_small_piece_with_a_depot_of_its_own_keeps_its_places():
    roads = lines("0 0, 1000 0", "390 40, 450 40", u=["A", "C"], v=["B", "D"], days=[10, 6])
    problem = from_frames(roads, points("400 35", name=["Eastby"], people=[9]), depots=["C", "A"])
    assert waits(problem)["Eastby"] == pytest.approx(1)


def test_depots_and_cells_of_people_pass_over_it_too():
    places = points("400 38", "1000 0", name=["Clinic", "Eastby"], people=[0, 9])
    for depot in ("Clinic", "500400,5200038"):
        assert waits(driveway(40, places, depots=depot))["Eastby"] == pytest.approx(6)
    problem = driveway(40, tiff([[0, 0, 0, 0, 7, 0, 0, 0, 0, 0]], size=100, south=-10), depots=YARD)
    assert problem.nodes.weight[problem.depots] == [7]


def test_depots_keep_their_names_and_answer_to_their_former_ids():
    clinics = points("300 0", "600 0", "1000 0", clinic_name=["St Anne", None, "Hilltop"])
    problem = from_frames(lines("0 0, 1000 0", id=["High"], days=[10]), depots=[clinics, "500800,5200000"])
    assert depots_of(problem) == ["St Anne", "depot (2)", 1, "depot (3)"]
    assert [problem.nodes.names[node] for node in problem.depots] == ["St Anne", None, "Hilltop", None]
    bases = read_roster(problem, [Crew(base="depot"), Crew(base="Hilltop")])
    assert [crew.base for crew in bases.members] == problem.depots[[0, 2]].tolist()
    assert reknit.evaluate(problem, [{"edge": "High#1", "from": "depot", "to": 0}]).value == pytest.approx(3)


def test_people_far_from_the_whole_network_are_refused():
    roads, places = lines("0 0, 1000 0", days=[1]), ("1000 0", "90000 0")
    with refused("row 1", "'Lost' is 89 km from the network", "swapped"):
        from_frames(roads, points(*places, name=["Mill", "Lost"], people=[5, 5]))
    with warns("far from any node"):
        from_frames(roads, points(*places, name=["Mill", "Store"], people=[5, 5]), depots="Store")


def base_at(spot, damage):
    roads = lines("0 0, 1000 0", "1000 0, 2000 0", "600 300, 0 0", u=list("ABD"), v=list("BCA"))
    problem = from_frames(roads, depots="A", damage_from=damage, rate=100, unit="hours", speed=30)
    by_cell, by_columns = [Crew(base=(500_000 + spot, 5_200_000))], points(f"{spot} 0", name=["One"])
    (base,) = {read_roster(problem, crews)[0].base for crews in (by_cell, by_columns)}
    return problem.nodes.ids[base]


def test_a_base_stays_on_its_own_side_of_the_damage():
    assert base_at(600, points("800 0", hours=[8])) == "A"
    assert base_at(300, points("100 0", hours=[8])) == "B"
    assert base_at(600, areas((700, 900, -20, 20))) == "A"
    assert base_at(600, points("1500 0", hours=[8])) == "B"
    with warns("damage on both sides.*'B', 400 m away"):
        base_at(600, points("100 0", "800 0", hours=[1, 1]))


def test_the_summary_counts_each_place_that_is_left_out():
    problem = driveway(400, points("1000 0", "390 400", "390 401"), depots=YARD)
    with warns("No repair can connect"):
        plan = reknit.solve(problem, method="mst")
    assert outcome(plan)["Left out"].startswith("2 places")
