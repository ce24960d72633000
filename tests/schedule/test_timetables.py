import pytest

import reknit

ROADS = reknit.Problem.from_dict(
    {
        "depots": ["A"],
        "nodes": [{"id": node, "x": at, "y": at % 2} for at, node in enumerate("ABCDE")],
        "crs": "EPSG:4326",
        "edges": [
            {"id": a.lower() + b.lower(), "from": a, "to": b, "duration": duration}
            for a, b, duration in [("A", "B", 3), ("B", "C", 2), ("A", "D", 1 / 3), ("D", "E", 4)]
        ],
    }
)


def steps(*rows):
    return [dict(zip(("edge", "crew", "start"), row, strict=False)) for row in rows]


def timetable(plan):
    return [(step["edge"], step["crew"], pytest.approx(step["start"])) for step in plan.schedule]


WAITING = [("ad", 2, 0), ("de", 2, 1 / 3), ("ab", 1, 1), ("bc", 1, 5)]


def test_a_free_crew_takes_the_first_step_in_reach():
    plan = reknit.evaluate(ROADS, ["ab", "bc", "ad", "de"], crews=2)
    assert timetable(plan) == [("ab", 1, 0), ("ad", 2, 0), ("de", 2, 1 / 3), ("bc", 1, 3)]
    plan = reknit.evaluate(ROADS, ["ab", "bc", "ad", "de"], crews=2, access="anywhere")
    assert timetable(plan) == [("ab", 1, 0), ("bc", 2, 0), ("ad", 2, 2), ("de", 2, 7 / 3)]
    assert plan.value == pytest.approx(3 + 3 + 7 / 3 + 19 / 3)


def test_a_crew_goes_on_from_where_it_is():
    plan = reknit.evaluate(ROADS, ["ad", "ab", "bc", "de"], crews=9)
    assert [step["crew"] for step in plan.schedule] == [1, 2, 1, 2]


def test_crews_without_starts_work_through_their_own_lists():
    plan = reknit.evaluate(ROADS, steps(("bc", 2), ("de", 2), ("ab", 1), ("ad", 1)))
    assert sorted(timetable(plan)) == [("ab", 1, 0), ("ad", 1, 3), ("bc", 2, 3), ("de", 2, 5)]


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx", "html", "geojson", "gpkg"])
@pytest.mark.parametrize("crews", [2, 7])
def test_every_file_keeps_the_crews_and_their_starts(tmp_path, ending, crews):
    plan = reknit.evaluate(ROADS, {"crews": crews, "schedule": steps(*WAITING)})
    plan.write(tmp_path / f"plan.{ending}")
    again = reknit.evaluate(ROADS, tmp_path / f"plan.{ending}")
    assert (again.crews, timetable(again), again.value) == (crews, WAITING, pytest.approx(47 / 3))


def test_a_timetable_as_a_spreadsheet_saves_it(tmp_path):
    (tmp_path / "plan.csv").write_text("Edge;Crew;Start\nab;1;1\nbc;1;5\nad;2;0\nde;2;0,3333333333\n")
    assert timetable(reknit.evaluate(ROADS, tmp_path / "plan.csv")) == WAITING


def test_a_frame_keeps_the_timetable():
    assert timetable(reknit.evaluate(ROADS, reknit.evaluate(ROADS, steps(*WAITING)).to_frame())) == WAITING


def test_another_number_of_crews_deals_the_steps_out_afresh():
    with pytest.warns(reknit.InputWarning, match="for 2 crews.*afresh to 3"):
        assert reknit.evaluate(ROADS, steps(*WAITING), crews=3).value == pytest.approx(38 / 3)
    assert reknit.evaluate(ROADS, steps(*WAITING), crews=1).schedule[-1]["finish"] == pytest.approx(28 / 3)


def test_moving_rows_does_not_silently_change_nothing():
    with pytest.warns(reknit.InputWarning, match="Step 3 starts before.*The starts count"):
        assert timetable(reknit.evaluate(ROADS, steps(*WAITING[1:3], WAITING[0], WAITING[3]))) == WAITING


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            [*WAITING[:3], ("bc", 2, 4)],
            "Step 4: crew 2 cannot start edge 'bc' at 4, as it works on edge 'de' until 4.3",
        ),
        ([*WAITING[:3], ("bc", 3, 3.9)], "Step 4: no crew can reach edge 'bc' yet"),
        ([*WAITING[:3], ("bc", 1)], "Step 4 has no start"),
        ([*WAITING[:3], ("bc",)], "Step 4 has no crew"),
        ([*WAITING[:3], ("bc", 0, 5)], "Step 4: the crew must be a whole number, 1 or more"),
        ([*WAITING[:3], ("bc", 1.5, 5)], "Step 4: the crew must be a whole number"),
        ([*WAITING[:3], ("bc", "North", 5)], "Step 4: the crew must be a whole number"),
        ([*WAITING[:3], ("bc", 1, -1)], "Step 4: the start must be a finite number"),
        (WAITING[:3], "never connects 'C'"),
        ([("bc", 1), ("ad", 1), ("de", 2), ("ab", 2)], "Step 1: crew 1 would wait for ever"),
    ],
)
def test_the_first_step_that_crews_cannot_do_is_named(rows, message):
    with pytest.raises(reknit.InputError, match=message):
        reknit.evaluate(ROADS, steps(*rows))


def test_a_crew_that_the_plan_does_not_have():
    with pytest.raises(reknit.InputError, match="Step 4: there is no crew 3"):
        reknit.evaluate(ROADS, {"crews": 2, "schedule": steps(*WAITING[:3], ("bc", 3, 5))})
