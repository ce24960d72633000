"""Going on from a marked work list, after the files and the crews have changed."""

import json
import warnings
from pathlib import Path

import pytest

import reknit
from reknit import Crew
from reknit.model.plan import details
from reknit.model.work.crews import Roster
from reknit.output.content.changes import changes, later_than_told
from reknit.planning.arguments import request_and_steps
from reknit.planning.given import GivenPlan
from reknit.planning.warm_start import earlier_timetables
from reknit.schedule.simulate import Simulator
from tests.planning.work_lists import first_served, marked, rows_of, save

DATED = {"start_date": "2027-03-01T08:00", "unit": "hours"}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def roads(weights=(), head=DATED, **hours):
    """Each keyword names a link by its two ends, of which Y is the depot."""
    edges = [{"id": name, "from": name[0], "to": name[1], "duration": time} for name, time in hours.items()]
    nodes = [{"id": node, "weight": weight} for node, weight in dict(weights).items()]
    return reknit.Problem.from_dict({"depots": ["Y"], "edges": edges, "nodes": nodes} | head)


def solve(problem, initial=None, **options):
    return reknit.solve(problem, initial_solution=initial, **{"workers": 1, "iterations": 5} | options)


def outline(plan):
    """The steps, once the plan is known to be read back as the same from JSON and from a work list."""
    for path in "back.json", "back.csv":
        plan.write(path)
        again = reknit.evaluate(plan.problem, path)
        assert (again.schedule, again.value) == (plan.schedule, pytest.approx(plan.value))
    return [
        (
            step["edge"],
            step.get("crew_name") or step["crew"],
            round(step["start"], 6),
            round(step["finish"], 6),
        )
        for step in plan.schedule
    ]


ROW = {"YA": 4, "AB": 2, "BC": 1}
LISTS = [("AB", 1), ("YC", 2), ("BD", 2)]
STAR = {"YA": 1, "YB": 2, "YC": 3}


@pytest.mark.parametrize(
    ("marks", "now", "expected"),
    [
        ({"YA": {"state": "under way", "left": 2}}, 4, [("YA", 0, 6), ("YB", 6, 8), ("YC", 8, 11)]),
        (
            {"YA": {"finish_date": "2027-03-01 10:30"}},
            4,
            [("YA", 0, 2.5), ("YB", 2.5, 4.5), ("YC", 4.5, 7.5)],
        ),
        ({"YB": {"state": "Not started"}}, 2, [("YA", 0, 1), ("YB", 2, 4), ("YC", 4, 7)]),
        ({"YB": {"state": "done"}}, 2, [("YA", 0, 1), ("YB", 1, 2), ("YC", 2, 5)]),
        (
            {"YB": {"state": "not started"}, "YC": {"state": "done"}},
            2.5,
            [("YA", 0, 1), ("YC", 1, 2.5), ("YB", 2.5, 4.5)],
        ),
        ({"YB": {"start": ""}}, 2, [("YA", 0, 1), ("YB", 2, 4), ("YC", 4, 7)]),
        ({"YB": {"start_date": ""}}, 2, [("YA", 0, 1), ("YB", 2, 4), ("YC", 4, 7)]),
        ({"YB": None}, 2, [("YA", 0, 1), ("YB", 2, 4), ("YC", 4, 7)]),
        ({"YA": {"state": ""}}, 2, [("YA", 0, 1), ("YB", 1, 3), ("YC", 3, 6)]),
    ],
    ids=[
        "left",
        "a late finish",
        "missed",
        "early",
        "out of order",
        "no start",
        "no date",
        "no row",
        "blank",
    ],
)
def test_marks(marks, now, expected):
    problem = roads(**STAR)
    plan = solve(problem, marked(solve(problem), "day.csv", **marks), now=now)
    assert [(edge, *times) for edge, _, *times in outline(plan)] == expected


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"state": "nearly"}, "'nearly' is not known"),
        ({"state": "under way"}, "column 'left'"),
        ({"pin": "Zulu"}, "no crew"),
    ],
)
def test_a_mark_that_is_unclear_is_explained(cells, message):
    with pytest.raises(reknit.InputError, match=f"day.csv, row 2.*{message}"):
        solve(roads(**STAR), marked(solve(roads(**STAR)), "day.csv", YA=cells), now=2)


def test_an_authors_own_columns_are_not_taken_for_marks():
    edges = [{"id": "YA", "from": "Y", "to": "A", "hours": 4, "state": "Kerala", "pin": "682001"}]
    problem = reknit.Problem.from_frames(edges, depots=["Y"], unit="hours")
    earlier = save("old.csv", [{"edge": "YA", "start": 0, "finish": 4, "state": "Kerala", "pin": 682001}])
    assert outline(solve(problem, earlier, now=1)) == [("YA", 1, 0, 4)]
    assert rows_of("back.csv")[0]["input_state"] == "Kerala"


def test_rounded_dates_do_not_make_steps_overlap_in_a_list_without_a_record():
    rows = [row | {"record": ""} for row in rows_of(marked(solve(roads(YA=1.0001, AB=2)), "day.csv"))]
    plan = solve(roads(YA=1.0001, AB=2.001), save("day.csv", rows), now=5)
    assert outline(plan) == [("YA", 1, 0, 1.0001), ("AB", 1, 1.0001, 3.0001)]


def test_a_cleared_start_counts_in_a_list_without_a_record():
    problem = roads(YC=2, YB=2, BD=2)
    rows = [
        row | {"record": ""} for row in rows_of(marked(solve(problem, crews=2), "day.csv", YC={"start": ""}))
    ]
    assert solve(problem, save("day.csv", rows), now=2).value == 2 + 4 + 4


@pytest.mark.parametrize("kind", ["xlsx", "gpkg"])
@pytest.mark.filterwarnings("ignore:.crs. was not")
def test_marks_come_back_in_a_workbook_or_a_geopackage(kind):
    pytest.importorskip({"xlsx": "openpyxl", "gpkg": "geopandas"}[kind])
    problem = street([(50, 2), (150, 3)], [100, 200])
    solve(problem).write(path := f"day.{kind}")
    if kind == "xlsx":
        book = __import__("openpyxl").load_workbook(path)
        heads = [cell.value for cell in book["Schedule"][1]]
        assert heads[:3] == ["job", "day", "crew"]
        assert heads[-1] == "record"
        book["Schedule"].cell(2, heads.index("left") + 1, 1.5)
        book.save(path)
    else:
        layer = __import__("geopandas").read_file(path, layer="schedule")
        layer.loc[0, ["state", "left"]] = "under way", "1.5"
        layer.to_file(path, layer="schedule")
    assert [step["finish"] for step in solve(problem, path, now=3).schedule] == pytest.approx([4.5, 7.5])


def street(reports, homes, flood=None, **options):
    """A road east from the depot, and one north. A report is its x, its hours and perhaps more cells."""
    pytest.importorskip("shapely")
    lines = [
        {"id": "East", "wkt": "LINESTRING (0 0, 4100 0)"},
        {"id": "North", "wkt": "LINESTRING (0 0, 0 1000)"},
    ]
    places = [
        {"name": f"E{x}", "x": x, "y": 0, "people": 1 if x == 100 else 10} for x in homes
    ] + options.pop("more", [])
    damage = [[{"x": x, "y": 0, "hours": hours, **dict(*more)} for x, hours, *more in reports]] * bool(
        reports
    )
    if flood:
        damage.append([{"wkt": "POLYGON (({0} -9, {1} -9, {1} 9, {0} 9, {0} -9))".format(*flood)}])
    options = {"crs": "local", "depots": [(0, 0)], "rate": 100} | DATED | options
    return reknit.Problem.from_frames(lines, places, damage_from=damage, **options)


@pytest.mark.parametrize("with_record", [True, False])
def test_a_new_report_that_renumbers_the_parts_of_another_road_moves_no_work(with_record):
    homes, more = range(100, 4100, 100), [{"name": "N", "x": 0, "y": 500, "people": 200}]
    reports = [(1050, 3), (2050, 3)]
    first = solve(street(reports, homes, more=more))
    today = street([*reports, (0, 3, {"y": 700})], homes, more=more)
    rows = rows_of(marked(first, "day.csv"))
    plan = solve(
        today, save("day.csv", [row | ({} if with_record else {"record": ""}) for row in rows]), now=6
    )
    assert [step["edge"] for step in plan.schedule[:2]] != [row["edge"] for row in rows]
    assert [(step["from"], step["to"]) for step in plan.schedule[:2]] == [
        (row["from"], row["to"]) for row in rows
    ]
    assert (plan.value, len(plan.schedule)) == (pytest.approx(first.value), 3)


@pytest.mark.parametrize(("with_record", "north"), [(True, 0), (True, 3), (False, 0)])
def test_work_is_found_on_a_road_that_is_cut_elsewhere_or_drawn_a_little_aside(with_record, north):
    pytest.importorskip("pyproj")

    def town(homes, y=0):
        road = [{"id": "High", "wkt": f"LINESTRING (500000 {y}, 500400 {y + 50}, 501000 {y})"}]
        places = [{"x": 500000 + x, "y": y + 50 * (x == 400), "people": 1} for x in homes]
        reports = [{"x": 500000 + x, "y": 25, "hours": hours} for x, hours in ((200, 2), (700, 3))]
        options = {"crs": "EPSG:32631", "depots": [(500000, y)], "rate": 100} | DATED
        return reknit.Problem.from_frames(road, places, damage_from=[reports], **options)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reknit.InputWarning)
        first, today = solve(town([400, 1000])), town([1000], north)
    rows = [row | ({} if with_record else {"record": ""}) for row in rows_of(marked(first, "day.csv"))]
    rows[1]["state"] = "not started"
    assert outline(solve(today, save("day.csv", rows), now=4)) == [("High", 1, 0, 2), ("High", 1, 4, 7)]


def test_a_node_that_is_damaged_again_counts_towards_lateness_by_its_second_repair():
    def pump(hours):
        nodes = [{"id": "A", "duration": hours}, {"id": "B", "due": 5}]
        return reknit.Problem.from_dict(roads(YA=0, AB=1).to_dict() | {"nodes": nodes})

    plan = solve(pump(5), solve(pump(2)), now=10)
    assert (outline(plan), plan.value) == ([(None, 1, 0, 2), ("AB", 1, 2, 3), (None, 1, 10, 13)], 13 - 5)
    assert first_served(plan, ".")["B"] == 3


def test_a_landslide_beyond_a_cleared_flood_adds_work_and_keeps_the_figures():
    first = solve(street([], [4100], flood=(500, 1500)))
    plan = solve(street([(2500, 8)], [4100], flood=(500, 1500)), marked(first, "day.csv"), now=11)
    assert outline(plan) == [("East", 1, 0, 10), ("East", 1, 11, 19)]
    assert (plan.value, first_served(plan, ".")["E4100"]) == pytest.approx((10 * (10 + 8), 10))
    later = solve(plan.problem, plan, now=30)
    assert (outline(later), later.value) == (outline(plan), pytest.approx(plan.value))


@pytest.mark.parametrize(
    ("reports", "flood", "options", "work", "waiting"),
    [
        ([(50, 2)], (500, 800), {}, 0, 5),
        ([(50, 2)], (500, 800), {"rate": 40}, 0, 5),
        ([], (600, 700), {}, 0, 5),
        ([(50, 2)], (400, 1000), {}, 3, 5 + 3),
        ([(50, 2), (50, 1)], (500, 800), {}, 1, 5 + 1),
        ([(50, 2), (600, 1)], (500, 800), {}, 1, 5 + 1),
        ([(50, 2, {"reported": "2027-03-01 15:00"})], (500, 800), {}, 2, 5 + 3 + 2),
        ([(50, 2, {"reported": "2027-03-01 07:00"})], (500, 800), {}, 0, 5),
    ],
    ids=[
        "the same",
        "a rate",
        "less",
        "deeper",
        "a second report",
        "in the water",
        "a later date",
        "an early date",
    ],
)
def test_todays_work_is_todays_damage_less_what_was_done(reports, flood, options, work, waiting):
    first = solve(street([(50, 2)], [4100], flood=(500, 800)))
    plan = solve(street(reports, [4100], flood=flood, **options), first, now=10)
    assert outline(plan) == [("East", 1, 0, 5)] + [("East", 1, 10, 10 + work)] * bool(work)
    assert plan.value == pytest.approx(10 * waiting)
    assert plan.lower_bound <= plan.value


def test_a_link_is_damaged_again_by_a_mark_or_by_a_survey_that_had_dropped_it():
    first = solve(roads(**ROW))
    again = [("YA", 1, 0, 4), ("AB", 1, 4, 6), ("BC", 1, 6, 7), ("YA", 1, 20, 23)]
    by_mark = solve(roads(**ROW), marked(first, "day.csv", YA={"state": "damaged again", "left": 3}), now=20)
    by_survey = solve(roads(YA=3, AB=0, BC=0), solve(roads(YA=0, AB=0, BC=0), first, now=10), now=20)
    for plan in by_mark, by_survey:
        assert (outline(plan), plan.value) == (again, first.value + 3 * 3)
        assert first_served(plan, ".") == {"Y": 0, "A": 4, "B": 6, "C": 7}
        assert [row["job"] for row in rows_of("back.csv")] == ["1", "2", "3", "4"]


def test_more_damage_where_a_crew_is_at_work_is_added_to_its_step():
    plan = solve(roads(YA=7, AB=2, BC=1), solve(roads(**ROW)), now=3)
    assert outline(plan) == [("YA", 1, 0, 7), ("AB", 1, 7, 9), ("BC", 1, 9, 10)]


def test_water_that_falls_stops_the_work_and_serves_places_from_then_on():
    plan = solve(roads(YA=4, AB=0, BC=0), solve(roads(**ROW)), now=5)
    assert (outline(plan), plan.value) == ([("YA", 1, 0, 4), ("AB", 1, 4, 5)], 4 + 5 + 5)
    assert [row["state"] for row in rows_of("back.csv")] == ["done", "stopped"]
    assert solve(plan.problem, "back.csv", now=9).value == plan.value


def test_work_on_ground_that_has_gone_is_listed_and_comes_back_with_it():
    with pytest.warns(reknit.InputWarning, match="ground of 1 step that had been started.*edge 'YA'"):
        plan = solve(roads(YB=2, YC=3), solve(roads(**STAR)), now=2)
    back = solve(roads(**STAR), marked(plan, "day.csv"), now=4)
    assert outline(back) == [("YA", 1, 0, 1), ("YB", 1, 1, 3), ("YC", 1, 3, 6)]


def test_ids_that_have_moved_on_do_not_take_the_work_with_them():
    def numbered(*ends):
        edges = [
            {"id": f"r{at}", "from": "Y", "to": end, "duration": STAR[f"Y{end}"]}
            for at, end in enumerate(ends)
        ]
        return reknit.Problem.from_dict({"depots": ["Y"], "edges": edges})

    plan = solve(numbered(*"CAB"), solve(numbered(*"ABC")), now=2)
    assert [(step["to"], step["finish"]) for step in plan.schedule] == [("A", 1), ("B", 3), ("C", 6)]


def test_crews_are_matched_by_name():
    problem = roads(YA=10, YB=9, AC=6, BD=6)
    first = solve(problem, crews=[Crew("Bravo"), Crew("Charlie")])
    plan = solve(
        problem, marked(first, "day.csv"), now=12, crews=[Crew("Army"), Crew("charlie"), Crew("Bravo")]
    )
    assert [(e, crew.lower(), *times) for e, crew, *times in outline(plan)] == [
        (e, crew.lower(), *times) for e, crew, *times in outline(first)
    ]


@pytest.mark.parametrize(
    ("head", "crews"),
    [(DATED, [Crew(), Crew(days="none")]), (DATED, 1), ({}, 1)],
    ids=["no days", "fewer", "no dates"],
)
def test_a_crew_that_leaves_hands_on_the_rest_of_its_repair(head, crews):
    problem = roads(head=head, YA=2, YB=5)
    first = reknit.evaluate(problem, [{"edge": "YA", "crew": 1}, {"edge": "YB", "crew": 2}])
    plan = solve(problem, first, now=3, crews=crews)
    assert (set(outline(plan)), plan.value) == ({("YA", 1, 0, 2), ("YB", 2, 0, 3), ("YB", 1, 3, 5)}, 2 + 5)
    assert outline(solve(problem, plan, now=4)) == outline(plan)


@pytest.mark.parametrize("cells", [{"crew": 1}, {"pin": 1}, {"pin": 1, "state": "stopped", "left": 3}])
def test_the_rest_of_a_repair_is_passed_to_another_crew(cells):
    problem = roads(YA=2, YB=6)
    first = reknit.evaluate(problem, [{"edge": "YA", "crew": 1}, {"edge": "YB", "crew": 2}])
    second = solve(problem, first, now=1)
    plan = solve(problem, marked(second, "day.csv", YB=cells), now=3)
    assert set(outline(plan)) == {("YA", 1, 0, 2), ("YB", 2, 0, 3), ("YB", 1, 3, 6)}


def test_carrying_on_opens_the_way_through_new_damage():
    first = reknit.evaluate(roads(YA=0, AB=2, YC=3, BD=1), [{"edge": e, "crew": c} for e, c in LISTS])
    given = GivenPlan(first, problem := roads(YA=5, AB=2, YC=3, BD=1))
    given.steps[0].cells["state"] = "not started"
    request, steps = request_and_steps(problem, None, Roster(2), None, 1, False, given)
    table = earlier_timetables(Simulator(request), steps)[0]
    lists = [(problem.edges.ids[repair], crew) for repair, crew in zip(table.repair, table.crew, strict=True)]
    assert lists == [("YC", 2), ("YA", 1), ("AB", 1), ("BD", 2)]


def test_a_crew_joins_a_plan_for_one():
    problem = roads({"A": 100, "B": 90, "C": 5}, YA=8, AB=14, YC=14)
    assert solve(problem, marked(solve(problem), "day.csv"), now=8, crews=2).value == 2890


def test_work_by_another_crew_is_fitted_into_its_day():
    problem = roads(**STAR)
    first = reknit.evaluate(
        problem, [{"edge": e, "crew": crew} for e, crew in zip(STAR, (1, 1, 2), strict=True)]
    )
    plan = solve(problem, marked(first, "day.csv", YB={"crew": 2, "state": "done"}), now=6)
    assert outline(plan) == [("YA", 1, 0, 1), ("YC", 2, 0, 3), ("YB", 2, 3, 5)]


def test_todays_hours_beat_the_plans_even_for_work_under_way():
    problem = roads(YA=12)
    plan = solve(problem, marked(solve(problem, hours="08:00-16:00"), "day.csv"), now=24, hours="10:00-18:00")
    assert outline(plan) == [("YA", 1, 0, 26 + 4)]


def test_what_is_left_waits_for_a_crew_that_drives_out_each_morning():
    data = roads(YA=0, AB=4).to_dict()
    problem = reknit.Problem.from_dict(data | {"edges": [edge | {"travel": 1} for edge in data["edges"]]})
    first = solve(problem, hours="08:00-16:00", return_to_base=True)
    plan = solve(problem, marked(first, "day.csv", AB={"state": "under way", "left": 2}), now=24)
    assert outline(plan) == [("AB", 1, 1, 24 + 1 + 2)]


@pytest.mark.parametrize("with_record", [True, False])
def test_a_start_date_that_has_moved_is_named(with_record):
    rows = rows_of(marked(solve(roads(**ROW)), "day.csv"))
    path = save("day.csv", [row | ({} if with_record else {"record": ""}) for row in rows])
    with pytest.raises(reknit.InputError, match="start_date="):
        solve(roads(head=DATED | {"start_date": "2027-03-02T08:00"}, **ROW), path, now=1)


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
@pytest.mark.filterwarnings("ignore::reknit.InputWarning")
def test_a_plan_without_steps_keeps_its_roster(kind):
    edges = [{"from": "Y", "to": end, "duration": 0} for end in "AB"]
    problem = reknit.Problem.from_dict(
        {"depots": ["Y"], "edges": edges, "nodes": [{"id": "B", "duration": 1, "skill": "crane"}]}
    )
    solve(problem, crews=[Crew("Diggers", skills="dig")]).write(f"empty.{kind}")
    assert reknit.evaluate(problem, f"empty.{kind}").value == 0


@pytest.mark.filterwarnings("ignore:Some work")
def test_a_crew_that_is_early_carries_on_at_once_without_any_search():
    steps = [
        {"edge": edge, "crew": 1, "start": start, "finish": finish}
        for edge, start, finish in (("YA", 0, 1.5), ("AB", 4, 6), ("BC", 6, 7))
    ]
    plan = solve(roads(**ROW), {"crews": 2, "schedule": steps}, now=0.5, iterations=0)
    assert plan.value == 1.5 + 3.5 + 4.5


def test_jobs_keep_their_numbers_and_delays_are_told():
    first = solve(roads({"A": 9, "B": 9, "C": 9, "D": 90}, YD=0, **STAR))
    plan = solve(roads({"A": 9, "B": 9, "C": 9, "D": 90}, YD=1, **STAR), marked(first, "day.csv"), now=1)
    assert [(row["edge"], row["job"]) for row in rows_of(marked(plan, "day.csv"))] == [
        ("YA", "1"), ("YD", "4"), ("YB", "2"), ("YC", "3")
    ]  # fmt: skip
    rows, delays = later_than_told(plan)
    assert ({plan.problem.nodes.ids[row] for row in rows}, delays.tolist()) == ({"D", "B", "C"}, [2, 1, 1])
    assert len(changes(plan).added) == 1


def test_pins_are_obeyed_and_remembered():
    problem = roads(**STAR)
    first = solve(problem, crews=[Crew("North"), Crew("South")])
    plan = solve(problem, marked(first, "day.csv", YC={"pin": "south first"}), iterations=0)
    assert ("YC", "South", 0, 3) in outline(plan)
    pins = details(
        solve(problem, "back.csv", crews=[Crew("South"), Crew("North")], iterations=0)
    ).request.pins
    assert [each.tolist() for each in pins] == [[2], [1], [True]]


def test_an_earlier_plan_that_repairs_both_directions_of_a_road_opens():
    links = "".join(f"{a} {b} 100 {length} 1 0.15 4 0 0 1 ;\n" for a, b, length in ((1, 2, 4), (2, 1, 5)))
    Path("net.tntp").write_text(
        "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n"
        f"~ init_node term_node capacity length free_flow_time b power speed toll link_type ;\n{links}"
    )
    steps = [
        {"edge": at, "from": 1, "to": 2, "start": start, "finish": end}
        for at, start, end in ((0, 0, 4), (1, 4, 9))
    ]
    Path("old.json").write_text(json.dumps({"repair_all": True, "schedule": steps}))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reknit.InputWarning)
        problem = reknit.read("net.tntp", depots=[1])
        assert reknit.evaluate(problem, "old.json").value == 4
        going_on = solve(problem, "old.json", now=10)
    assert (going_on.value, len(going_on.schedule)) == (4, 2)
