"""The later days: marks, crews that come and go, water that rises, pins, and lists that come back."""

import csv
import io
import json
from pathlib import Path

import pytest

from tests.app.town import jobs_of


@pytest.fixture
def road(launch):
    """An intact link and then three of 2 hours each, in a row, planned, and at hour 3."""
    edges = [
        {"id": name, "from": at, "to": at + 1, "duration": 2 * (at > 0), "travel": 0}
        for at, name in enumerate("abcd")
    ]
    Path("road.json").write_text(json.dumps({"edges": edges, "depots": [0], "unit": "hours"}))
    client = launch({"network": "road.json", "time_limit": 0.0})
    client.key = client.planned()["plan"]["key"]
    client.edit("set_now", plan=client.key, now="3")
    return client


def timed(client):
    return [(step["edge"], step["start"], step["finish"]) for step in client.plan()["schedule"]]


def test_the_plan_goes_on_from_the_marks(road):
    for mark, expected in [
        ({"job": 2, "state": "under way", "left": 6}, [("b", 0, 2), ("c", 2, 9), ("d", 9, 11)]),
        ({"job": 2, "state": "done"}, [("b", 0, 2), ("c", 2, 3), ("d", 3, 5)]),
        ({"job": 2, "state": "not started"}, [("b", 0, 2), ("c", 3, 5), ("d", 5, 7)]),
        ({"job": 1, "state": "under way", "left": 1}, [("b", 0, 4), ("c", 4, 6), ("d", 6, 8)]),
    ]:
        road.edit("mark", plan=road.key, **mark)
        road.planned()
        assert timed(road) == expected
        road.edit("undo")
        road.edit("undo")
    road.edit("redo")
    for _ in "going on", "searching further":
        assert road.planned()["parts"]["places"]["later"] == dict.fromkeys("234", "2 hours")


def test_new_damage_behind_the_crew_leaves_the_past_standing(road):
    assert "under way" in road.attempt("correct", repair=2, duration=9)["refused"]
    road.edit("correct", repair=0, duration=4)
    key = road.planned()["plan"]["key"]
    assert timed(road)[:2] == [("b", 0, 2), ("c", 2, 4)]
    assert {edge: finish - start for edge, start, finish in timed(road)[2:]} == {"a": 4, "d": 2}
    move = {"do": "move", "plan": key, "job": 3, "crew": 1, "before": 2}
    assert "has been started" in road.ask("try", move)["refused"]


def test_a_repaired_link_is_damaged_again_and_nothing_is_planned_unasked(road):
    road.planned()
    assert road.ask("about/1")["duration"] == 0
    view = road.edit("damage", repair=1)
    assert (view["search"], road.ask("about/1")["duration"]) == (None, 2)
    road.edit("correct", repair=1, duration=5)
    road.planned()
    assert timed(road)[:2] == [("b", 0, 2), ("c", 2, 4)]
    assert {edge: finish - start for edge, start, finish in timed(road)[2:]} == {"b": 5, "d": 2}
    assert road.edit("correct", repair=3, duration=1)["search"] is None
    road.edit("correct", repair=1, duration=0)
    road.planned()
    assert timed(road) == [("b", 0, 2), ("c", 2, 4), ("d", 4, 5)]


def test_nobody_is_later_for_a_repaired_link_that_the_last_plan_left_closed(launch):
    Path("ring.csv").write_text("id,from,to,hours\nshort,yard,farm,1\nround,yard,farm,5\n")
    client = launch({"network": "ring.csv", "depots": ["yard"], "time_limit": 0.0})
    client.edit("set_now", plan=client.planned()["plan"]["key"], now="2")
    client.edit("correct", repair=0, duration=50)
    view = client.planned()
    assert timed(client) == [("short", 0, 1), ("round", 2, 7)]
    assert view["parts"]["places"]["later"] == {"1": "6 hours"}
    client.edit("set_now", plan=view["plan"]["key"], now="3")
    assert client.planned()["parts"]["places"]["later"] == {}


def test_a_replan_that_an_earlier_release_stored_goes_on(road, launch):
    road.edit("mark", plan=road.key, job=2, state="done")
    path = Path(f"project/plans/{road.planned()['plan']['key']}.json")
    launch.end()
    path.write_text(
        json.dumps({key: part for key, part in json.loads(path.read_text()).items() if key != "record"})
    )
    client = launch()
    client.edit("set_now", plan=client.settled()["plan"]["key"], now="4")
    client.edit("damage", repair=2)
    client.planned()
    assert timed(client) == [("b", 0, 2), ("c", 2, 3), ("d", 3, 5), ("c", 5, 7)]


def bring_back(client, key, name, body):
    batch = f"{len(body):016x}"
    client.request("PUT", f"upload?batch={batch}&name={name}", body)
    return client.attempt("bring_back", plan=key, batch=batch, name=name)


def test_a_marked_list_comes_back(road):
    from openpyxl import load_workbook

    rows = list(csv.DictReader(io.StringIO(road.download(".csv").decode("utf-8-sig"))))
    book = load_workbook(io.BytesIO(road.download(".xlsx")))
    assert "has no marks" in bring_back(road, road.key, "plan.gpkg.csv", road.download(".csv"))["refused"]
    headings = [cell.value for cell in book["Schedule"][1]]
    book["Schedule"].cell(3, headings.index("state") + 1, "under way")
    book["Schedule"].cell(3, headings.index("left") + 1, 4)
    book.save("marked.xlsx")
    view = bring_back(road, road.key, "marked.xlsx", Path("marked.xlsx").read_bytes())["view"]
    assert [(job["state"], job["left"]) for job in jobs_of(view)[:2]] == [("done", 0), ("under way", 4)]
    key = road.planned()["plan"]["key"]
    assert timed(road) == [("b", 0, 2), ("c", 2, 7), ("d", 7, 9)]

    writer = csv.DictWriter(text := io.StringIO(), rows[0])
    writer.writeheader()
    writer.writerows(row | {"state": "done"} for row in rows)
    road.edit("set_now", plan=key, now="4")
    assert "another plan" in bring_back(road, key, "old.csv", text.getvalue().encode())["refused"]


def test_a_job_that_is_moved_is_pinned_until_it_is_set_free(launch, arguments):
    client = launch(arguments | {"access": "anywhere", "time_limit": None, "iterations": 3, "workers": 1})
    view = client.planned()
    best, (first, *_, last) = client.plan(), (job for job in jobs_of(view) if job["crew"] == 1)
    edge = best["schedule"][last["steps"][0]]["edge"]
    other = next(job for job in jobs_of(view) if job["crew"] == 2)
    client.edit("move", plan=view["plan"]["key"], job=last["id"], crew=2, before=other["id"])
    view, plan = client.planned(), client.plan()
    assert next(step["edge"] for step in plan["schedule"] if step["crew"] == 2) == edge
    assert plan["value"] > best["value"] >= plan["lower_bound"] >= best["lower_bound"]
    (pinned,) = (job for job in jobs_of(view) if job["pin"])
    assert (pinned["pin"], first["pin"]) == ("First", [])
    client.edit("unpin", plan=view["plan"]["key"], job=pinned["id"])
    client.planned()
    assert client.plan()["value"] == pytest.approx(best["value"])


def test_five_days_lose_nothing(launch):
    """Three streets lead from a depot through water that is by turns 0.2, 0.5 and 0.9 m deep."""
    lines = [
        f'{name}{at},{name} Street,9,"LINESTRING ({10 * at} {y if at else 15}, {10 * at + 10} {y})"'
        for name, y in (("Low", 5), ("Mid", 15), ("Top", 25))
        for at in range(9)
    ]
    Path("roads.csv").write_text("\n".join(["id,road,hours,wkt", *lines]))
    depths = "0.9 0.5 0.2 0.9 0.5 0.9 0.2 0.5 0.9\n" * 3
    Path("flood.asc").write_text(f"ncols 9\nnrows 3\nxllcorner 0\nyllcorner 0\ncellsize 10\n{depths}")
    Path("places.csv").write_text("name,x,y,people\nYard,0,15,0\nA,90,5,9\nB,90,15,50\nC,90,25,20\n")
    files = {"network": "roads.csv", "damage_from": ["flood.asc"], "nodes": "places.csv", "crs": "local"}
    client = launch(files | {"depots": ["Yard"], "above": 0.3, "crews": "3", "time_limit": 0.0})
    view, done, numbers = client.planned(), set(), {}

    def mark(which, **how):
        job = next(job for job in jobs_of(client.view()) if which(job))
        client.edit("mark", plan=view["plan"]["key"], job=job["id"], **how)

    days = [
        lambda: mark(lambda job: job["state"] == "under way", state="under way", left=12),
        lambda: mark(lambda job: not job["isDue"] and job["crew"] == 1, state="done", crew=2),
        lambda: (client.edit("set_option", key="above", value="0.1"), client.edit("remove_crew", crew=1)),
        lambda: (client.edit("damage", repair=0), client.edit("set_crew_count", count=4)),
        lambda: client.edit("set_option", key="above", value="0.7"),
    ]
    for day, events in enumerate(days, 1):
        client.edit("set_now", plan=view["plan"]["key"], now=str(now := 10 * day))
        events()
        assert (client.view()["search"], "board" in client.view()["parts"]) == (None, True)
        view, plan = client.planned(), client.plan()
        assert "Changes" in dict(view["parts"]["outcome"]["facts"])
        finished = {(step["edge"], step["finish"]) for step in plan["schedule"] if step["finish"] <= now}
        assert finished > done
        done, to_come = finished, [step for step in plan["schedule"] if step["start"] >= now]
        assert {step["edge"] for step in to_come} & {edge for edge, _ in done} <= {"Low0", *stopped(plan)}
        assert day < 3 or all(step["crew"] != 2 for step in to_come)
        assert any(step["edge"].endswith("6") for step in to_come) == (day in (3, 4))
        for job in jobs_of(view):
            assert (
                numbers.setdefault(plan["schedule"][job["steps"][-1]]["edge"], job["number"]) == job["number"]
            )
        if day == 3:
            client = launch()
            view = client.settled()
            assert client.plan()["value"] == pytest.approx(plan["value"])


def stopped(plan):
    return {entry["edge"] for entry in plan["record"]["entries"] if entry.get("stopped")}
