"""Work lists and files as spreadsheets and their users leave them."""

import pytest

import reknit
from reknit.output.content.work_summary import jobs_for_nobody
from tests.planning.work_lists import marked, rows_of, save

DATED = {"start_date": "2027-03-01T08:00", "unit": "hours"}
ROW = [("Y", "A", 2), ("A", "B", 4), ("B", "C", 3)]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def roads(links=ROW, head=DATED):
    """Each link has its ends, its duration and perhaps an id. Y is the depot."""
    edges = [dict(zip(("from", "to", "duration", "id"), link, strict=False)) for link in links]
    return reknit.Problem.from_dict({"depots": ["Y"], "edges": edges} | head)


def solve(problem, initial=None, **options):
    return reknit.solve(problem, initial_solution=initial, workers=1, iterations=3, **options)


def times(plan):
    return [(step["from"] + step["to"], step["start"], step["finish"]) for step in plan.schedule]


def first_list(problem, **marks):
    return marked(solve(problem), "day.csv", **marks)


AS_PLANNED = [("YA", 0, 2), ("AB", 2, 6), ("BC", 6, 9)]


@pytest.mark.parametrize("left", ["1,5", "1.5 h", "90 min", "1H 30min", "1:30", "01:30:00", "15e-1"])
def test_what_is_left_may_have_its_own_unit(left):
    plan = reknit.evaluate(roads(), first_list(roads(), **{"1": {"left": left}}), now=3)
    assert times(plan) == [("YA", 0, 2), ("AB", 2, 4.5), ("BC", 4.5, 7.5)]


@pytest.mark.parametrize(
    ("head", "hours", "cells", "message"),
    [
        (DATED, None, {"left": "2 trucks"}, "or a time such as"),
        ({}, None, {"left": "2 h"}, "that of the durations is not known"),
        (DATED, "08:00-18:00", {"left": "1 day"}, "whole days or shifts"),
        (DATED, None, {"start_date": "2027-02-01 08:00"}, "before the start date"),
    ],
)
def test_an_unclear_time_is_explained(head, hours, cells, message):
    problem = roads(head=head)
    with pytest.raises(reknit.InputError, match=f"day.csv, row 3.*{message}"):
        reknit.evaluate(problem, first_list(problem, **{"1": cells}), now=3, hours=hours)


@pytest.mark.parametrize(
    ("head", "marks", "message"),
    [
        (DATED, {"0": None}, "1 row fewer"),
        (DATED, {"1": {"state": "done", "left": 2}}, "'left' is not used"),
        (DATED | {"unit": "days", "hours_per_day": 24}, {"1": {"left": 2}}, "not as one shift"),
    ],
)
def test_a_likely_slip_is_warned_of(head, marks, message, recwarn):
    solve(roads(head=head), first_list(roads(head=head), **marks), now=3)
    assert any(message in str(warning.message) for warning in recwarn)


def test_going_back_in_time_is_warned_of():
    second = solve(roads(), solve(roads()), now=7)
    with pytest.warns(UserWarning, match="the plan was made at 7"):
        reknit.evaluate(roads(), second, now=1)


def test_a_copied_row_is_named():
    rows = rows_of(first_list(roads()))
    with pytest.raises(reknit.InputError, match=r"row 5.*listed twice \(see day.csv, row 2"):
        solve(roads(), save("day.csv", [*rows, rows[0]]), now=3)


def test_dates_that_have_lost_their_times_of_day_change_nothing():
    rows = rows_of(first_list(roads()))
    rows = [row | {key: row[key][:10] for key in ("start_date", "finish_date")} for row in rows]
    assert times(reknit.evaluate(roads(), save("day.csv", rows), now=3)) == AS_PLANNED


def test_a_step_keeps_its_record_when_a_spreadsheet_changes_its_id():
    links = [(*link, name) for link, name in zip(ROW, ("007", "1-2", "z"), strict=True)]
    day = first_list(roads(links), **{"007": {"edge": 7}, "1-2": {"edge": "02-Jan"}})
    plan = solve(roads([("Y", "A", 0, "007"), *links[1:]]), day, now=3)
    assert (times(plan), plan.value) == (AS_PLANNED, 2 + 6 + 9)


@pytest.mark.parametrize("today", [[2, 5], [0, 5], [5, 2], [5, 0], [5, 7, 2]])
def test_parallel_links_without_ids_are_told_apart_by_their_work(today):
    day = first_list(roads([("Y", "A", 5), *ROW]))
    plan = solve(roads([*(("Y", "A", time) for time in today), *ROW[1:]]), day, now=3)
    assert (times(plan), plan.value) == (AS_PLANNED, 2 + 6 + 9)
    assert today[plan.schedule[0]["edge"]] in (0, 2)


def test_work_that_a_busy_crew_did_instead_is_not_done_again():
    problem = roads([("Y", "A", 2), ("Y", "B", 5)])
    first = solve(problem, crews=2)
    busy = next(step["crew"] for step in first.schedule if step["to"] == "B")
    plan = reknit.evaluate(problem, marked(first, "day.csv", **{"0": {"crew": busy}}), now=3, crews=2)
    assert times(plan) == [("YA", 0, 2), ("YB", 2, 7)]


def test_work_that_was_stopped_or_undone_was_not_for_nobody():
    marks = {"0": {"state": "damaged again", "left": 1}, "1": {"state": "stopped"}}
    assert not jobs_for_nobody(solve(roads(), first_list(roads(), **marks), now=3))


def test_a_list_is_scored_with_the_repair_of_what_is_damaged_again():
    day = first_list(roads(), **{"0": {"state": "damaged again", "left": 1}})
    plan = reknit.evaluate(roads(), day, now=3)
    assert times(plan) == [("YA", 0, 2), ("AB", 2, 6), ("YA", 6, 7), ("BC", 7, 10)]
    assert plan.value == (2 + 4) + 7 + 10


def test_a_now_that_a_spreadsheet_has_rounded_makes_no_marks():
    second = solve(roads(), first_list(roads(), **{"0": {"state": "done"}}), now=2 / 3)
    rows = [row | {"now": "0.666666667"} for row in rows_of(marked(second, "day.csv"))]
    assert times(reknit.evaluate(roads(), save("day.csv", rows), now=3)) == times(second)


def test_two_steps_on_a_link_keep_their_records_when_sorted_and_rounded():
    problem = roads([("Y", "A", 1 / 3), ("A", "B", 4)])
    second = solve(problem, first_list(problem, **{"1": {"state": "stopped"}}), now=2 / 3)
    rows = [row | {"start": f"{float(row['start']):.6f}"} for row in rows_of(marked(second, "day.csv"))]
    assert times(reknit.evaluate(problem, save("day.csv", rows[::-1]), now=3)) == times(second)
