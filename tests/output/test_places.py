"""What the outputs say of places, of districts and of the purpose of each job."""

from dataclasses import replace

import pytest

import reknit
from reknit.model.plan import details
from reknit.output.content.curves import charts
from reknit.output.content.headlines import headlines
from reknit.output.content.places import place_sheets
from reknit.output.content.purposes import Purpose, job_purposes
from reknit.output.content.reaching import reaching_cost
from reknit.output.content.summary import outcome
from reknit.output.content.ways import ways_of
from reknit.planning.reaching import reaching
from reknit.planning.rules import rules_of_thumb
from tests.output.networks import detour, problem, short_supply, town_with_wards, water_and_power
from tests.planning.work_lists import marked


def rows(sheet, *columns):
    return list(zip(*(sheet[column] for column in columns), strict=True))


def test_the_workbook_lists_the_users_places_and_districts(tmp_path):
    sheets = place_sheets(plan := town_with_wards())
    assert rows(sheets["Waiting"], "place", "district", "people", "connected (hours)", "waits for jobs") == [
        ("Far", "Hills", 10, 96, "3, 1"),
        ("Near", "Shore", 30, 48, "2, 1"),
        ("Dry", "Shore", 60, 0, None),
    ]
    assert rows(sheets["Districts"], "district", "people", "of which waiting", "mean wait") == [
        ("Hills", 10, 10, 96),
        ("Shore", 90, 30, 48),
    ]
    plan.write(tmp_path / "plan.xlsx")
    book = pytest.importorskip("openpyxl").load_workbook(tmp_path / "plan.xlsx")
    assert [cell.value for cell in book["Waiting"]["A"]] == ["place", "Far", "Near", "Dry"]


@pytest.mark.filterwarnings("ignore::reknit.InputWarning")
def test_places_are_called_by_the_ids_in_their_own_table(tmp_path):
    (tmp_path / "places.csv").write_text("v_id,x,y\nV1,10,1\nV2,10,2\nV3,5,0\n")
    (tmp_path / "roads.csv").write_text('from,to,duration,wkt\na,b,4,"LINESTRING (0 0, 10 0)"\n')
    network = reknit.read(tmp_path / "roads.csv", nodes=tmp_path / "places.csv", depots="a")
    assert rows(place_sheets(reknit.solve(network))["Waiting"], "place", "places") == [
        ("V1, V2", 2),
        ("V3", 1),
    ]
    assert "b" in network.nodes.ids


def test_headlines_count_only_those_who_wait_and_tell_days_from_work():
    plan = town_with_wards()
    assert [each[:2] for each in headlines(plan, ())] == [
        ("Half the waiting people connected", "2 days"),
        ("90% of them connected", "4 days"),
        ("All connected", "4 days"),
    ]
    told = outcome(plan)
    assert told["People"].startswith(
        "40 of 100 are cut off at first. Of those, half are connected after 2 days"
    )
    assert told["Districts"] == "the mean wait is longest in Hills (4 days), Shore (2 days)"
    assert told["Time"].startswith(
        "the repairs are 97 hours of work, and crews are taken to work day and night"
    )
    assert told["For nobody"] == "1 step. It connects an empty junction"
    assert charts(plan, ())[0].curves[0].x.tolist() == [0, 2, 4]


@pytest.mark.parametrize(("share", "is_loose"), [(0.76, False), (0.74, True)])
def test_a_loose_gap_gives_way_to_the_gain_over_the_rules(share, is_loose):
    plan = town_with_wards()
    plan, rules = replace(plan, lower_bound=share * plan.value), rules_of_thumb(plan)
    labels, told = [label for label, *_ in headlines(plan, rules)], outcome(plan, rules)
    assert (labels[0] == "Waiting cut by") == ("This plan is at most" not in labels) == is_loose
    assert (list(told)[1] == "Saving") == ("The bound is loose" in told["Value"]) == is_loose
    assert ("%" in told["Value"]) != is_loose


def test_each_job_that_serves_nobody_has_its_reason():
    """The crew's yard Y is cut off. It digs out, opens a short cut to J, and goes up a dead end and back."""
    links = [("Y", "A", 1), ("A", "J", 1), ("J", "X", 1), ("J", "K", 1), ("K", "P", 1), ("A", "K", 1)]
    network = problem([*links, ("A", "J", 0, {"travel": 9})], {"P": {"weight": 1}}, travel=0.5, bases=["Y"])
    plan = reknit.evaluate(network, [{"edge": at, "from": a, "to": b} for at, (a, b, _) in enumerate(links)])
    assert [Purpose(each).name for each in job_purposes(plan)] == [
        "LETS_THROUGH",
        "SHORTENS",
        "EMPTY_JUNCTION",
        "ON_THE_WAY",
        "SERVES",
        "UNNEEDED",
    ]
    everything = reknit.solve(problem([("A", "P", 1), ("A", "P", 2)], {"P": {"weight": 1}}), repair_all=True)
    assert outcome(everything)["For nobody"] == "1 step. It is there to repair all the damage"
    pipes = [("A", "J", 0, {"capacity": 1}), ("A", "J", 1), ("J", "P", 2)]
    plan = reknit.evaluate(problem(pipes, {"P": {"weight": 5}}, service="flow"), [1, 2])
    assert outcome(plan)["For nobody"] == "1 step. It adds capacity"


def test_a_long_detour_is_pointed_out_unless_it_was_planned_for():
    told = outcome(reknit.evaluate(detour("connected"), [0]))["Detours"]
    assert "200% longer than usual" in told
    assert told.endswith("give --detour 1.5")
    plan = reknit.evaluate(detour("within"), [0, 1])
    assert outcome(plan)["Detours"].endswith("no longer than usual")
    chart = charts(plan, ())[0]
    assert [curve.x[curve.y == 100][0] for curve in (chart.beside, chart.curves[0])] == [6, 19]
    assert place_sheets(plan)["Waiting"]["waits for jobs"] == ["2"]


def test_a_short_supply_is_never_called_all():
    plan = short_supply()
    told, sheet = outcome(plan), place_sheets(plan)["Waiting"]
    assert "only 75% of the demand" in told["Supply"]
    assert all(words in told["Supply"] for words in ("no pressure or voltage", "none is taken back"))
    assert headlines(plan, ())[2][0] == "All that can be supplied"
    assert charts(plan, ())[0].curves[0].y.tolist() == [25, 75]
    assert rows(sheet, "place", "share that it gets", "supplied", "waits for jobs") == [("P", 0.75, 2, "1")]
    assert "Place short of supply" in [text.get_text() for text in plan.plot().get_legend().get_texts()]


def test_a_place_waits_for_what_its_way_needs():
    plan = water_and_power()
    waiting = rows(place_sheets(plan)["Waiting"], "place", "connected", "waits for jobs", "because")
    assert waiting[0] == ("Town", 3, "1, 2", "Pump 14 needs Substation 28")
    networks = charts(plan, ())[1]
    assert {curve.name: curve.y[-1] for curve in networks.curves} == {"water": 100, "power": 100}


@pytest.mark.parametrize("service", ["connected", "within"])
def test_the_steps_that_a_place_waits_for_are_enough_to_serve_it_as_soon(service):
    network = reknit.generate(30, seed=1, **({"detour": 1.2, "travel": 0.05} if service == "within" else {}))
    plan = reknit.solve(network, crews=2, iterations=1, workers=1)
    found, ways, networkx = details(plan), ways_of(plan), pytest.importorskip("networkx")
    edges, work = network.edges, found.work
    for node, time in zip(found.served.demand.row.tolist(), found.served.time, strict=True):
        steps = [ways.entries[entry].step for entry in ways.walk([node])]
        assert work.finish[steps].max(initial=0) == time
        graph = networkx.MultiGraph()
        graph.add_nodes_from(range(len(network.nodes)))
        for edge in (*work.repair[steps], *(edges.duration == 0).nonzero()[0]):
            graph.add_edge(
                edges.source[edge],
                edges.target[edge],
                weight=0 if edges.travel is None else edges.travel[edge],
            )
        drive = networkx.multi_source_dijkstra_path_length(graph, set(network.depots.tolist()))[node]
        assert drive <= network.nodes.within[node] * (1 + 1e-9)


def test_a_place_that_is_cut_off_again(tmp_path):
    """Near is connected from 48 to 60, when its road is found damaged again. New work gets a new number."""
    first = town_with_wards()
    told = marked(first, tmp_path / "list.csv", **{"1": {"state": "damaged again"}})
    plan = reknit.solve(
        first.problem, initial_solution=told, now=60, steady=0, iterations=1, workers=1, spread=1
    )
    curve = charts(plan, ())[0].curves[0]
    assert list(zip(curve.x * 24, curve.y, strict=True)) == [
        (0, 60),
        (48, 90),
        (60, 60),
        (96, 70),
        (120, 100),
    ]
    assert plan.value == 30 * 108 + 10 * 96 == plan.to_dict()["forecast"]["value"]["p90"]
    sheets = place_sheets(plan)
    assert rows(sheets["Districts"], "district", "mean wait") == [("Shore", 108), ("Hills", 96)]
    assert rows(sheets["Waiting"], "place", "waits for jobs")[0] == ("Near", "5, 1")
    plan.write(tmp_path / "plan.html")
    assert reknit.evaluate(first.problem, tmp_path / "plan.html").value == plan.value


def test_the_summary_says_who_is_served_later_than_they_were_told(tmp_path):
    first = town_with_wards()
    told = marked(first, tmp_path / "list.csv", **{"2": {"state": "under way", "left": 40}})
    plan = reknit.solve(first.problem, initial_solution=told, now=60, iterations=1, workers=1)
    assert outcome(plan)["Later"] == "1 place will be connected later than the last plan said: Far by 4 hours"


def test_reaching_a_place_sooner_says_what_it_costs_the_others():
    plan = town_with_wards()
    far = plan.problem.nodes.position["F"]
    sooner = reaching(plan, far, 72, iterations=2, workers=1)
    assert reaching_cost(plan, sooner, far) == (
        True,
        [
            "Far would be connected after 3 days; in this plan, after 4 days.",
            "The others would wait 100% more in all.",
            "It delays 30 of the people, and Near most: by 2 days.",
        ],
    )
    is_met, sentences = reaching_cost(plan, reaching(plan, far, 70, iterations=2, workers=1), far)
    assert (is_met, sentences[1]) == (False, "No plan was found that is less than 2 hours late.")
    with pytest.raises(reknit.InputError, match="no deadline"):
        reaching(short_supply(), 1, 1)


def test_the_workbook_says_who_is_served_later_than_they_were_told():
    edges = [{"id": name, "from": 0, "to": name, "duration": 2} for name in "ab"]
    problem = reknit.Problem.from_dict({"edges": edges, "depots": [0], "unit": "hours"})
    steps = reknit.evaluate(problem, ["a", "b"]).to_dict()
    steps["schedule"][1] |= {"state": "under way", "left": 4}
    sheet = place_sheets(reknit.evaluate(problem, steps, now=3))["Waiting"]
    assert rows(sheet, "place", "later by (hours)") == [("b", 3), ("a", None)]


def test_places_out_of_reach_are_named_as_the_user_knows_them():
    names = {2: "Mill", 3: ", ".join(f"House {number}" for number in range(9))}
    nodes = [
        {"id": node, "weight": 1} | ({"name": names[node]} if node in names else {}) for node in range(4)
    ]
    edges = [{"from": node, "to": node + 1, "duration": 1} for node in (0, 2)]
    problem = reknit.Problem.from_dict({"nodes": nodes, "edges": edges, "depots": [0]})
    with pytest.warns(reknit.InputWarning, match=r"objective: 'Mill', 'House 0, \.\.\.'\.$"):
        assert reknit.evaluate(problem, [0]).unreachable == [2, 3]
