"""What the steps do to problems and plans, through the server."""

import random
import re
from pathlib import Path
from queue import SimpleQueue

import pytest

import reknit
from reknit.app.work import warm_up
from tests.app.town import LINKS, jobs_of


def figures(view):
    return {label: figure for label, figure, _ in view["parts"]["survey"]["figures"]}


def errors(view):
    return [(each["at"], each["text"]) for each in view["notices"] if each["level"] == "error"]


def test_the_survey_counts_who_is_cut_off_and_what_lies_apart(launch):
    Path("roads.csv").write_text("from,to,duration\na,b,0\nb,c,2\nc,d,0\nx,y,1\n")
    Path("places.csv").write_text("id,people\nb,1\nc,20\nd,300\ny,4000\n")
    client = launch({"network": "roads.csv", "nodes": "places.csv", "depots": ["a"]})
    view = client.view()
    assert (figures(view)["People cut off"], figures(view)["Stray pieces"]) == ("320", "1")
    assert figures(client.edit("damage", repair=4 + 1))["People cut off"] == "321"
    assert figures(client.edit("set_option", key="nothing_damaged", value="yes"))["Damaged links"] == "0"


@pytest.mark.parametrize(
    ("key", "value", "at"),
    [
        ("duration", "none such", "duration"),
        ("weight", "none such", "weight"),
        ("hours", "07:00-19:00", "start_date"),
        ("depots", "Nowhere", "depots"),
        ("objective", "lateness", "due"),
        ("encoding", "klingon", "encoding"),
    ],
)
def test_an_error_is_beside_the_control_that_settles_it(launch, arguments, key, value, at):
    ((place, text),) = errors(launch(arguments).edit("set_option", key=key, value=value))
    assert place == at
    assert "--" not in text


def test_sheets_and_columns_are_listed_before_the_file_can_be_read(launch):
    from openpyxl import Workbook

    book = Workbook()
    for sheet in book.active, book.create_sheet("O'Neill's"):
        sheet.append(["from", "to", "cost", "time"])
        sheet.append(["a", "b", 1, 2])
    book.save("roads.xlsx")
    client = launch({"network": "roads.xlsx"})
    (file,) = client.view()["files"]
    assert client.ask("contents")["layers"] == {file["id"]: ["Sheet", "O'Neill's"]}
    assert not client.edit("choose_layer", file=file["id"], layer="O'Neill's")["isRead"]
    assert client.ask("contents")["columns"]["network"] == ["from", "to", "cost", "time"]


def test_a_correction_does_not_pass_to_another_link_with_the_same_number(launch):
    rows = ["a,b,1,side", "b,c,2,main", "c,d,3,main"]
    Path("roads.csv").write_text("\n".join(["from,to,duration,kind", *rows]))
    client = launch({"network": "roads.csv"})
    client.edit("correct", repair=1, duration=50)
    view = client.edit("set_option", key="from_", value="kind")
    assert view["parts"]["survey"]["correctionCount"] == 0
    assert any("no place for 1 correction" in each["text"] for each in view["notices"])


def test_an_edit_brings_a_new_plan_and_undo_the_old(launch, arguments):
    client = launch(arguments)
    client.planned()
    first = client.plan()
    assert not client.planned("correct", repair=1, duration=40)["plan"]["isStale"]
    client.edit("undo")
    assert client.plan() == first


@pytest.mark.parametrize("more", [{}, {"speed": "2"}, {"crews": "1", "method": "ils-net", "improve": False}])
def test_with_iterations_the_command_makes_the_same_search(launch, arguments, town, run_command, more):
    del arguments["time_limit"]
    client = launch(arguments | {"crews": town["crews"], "iterations": 3, "seed": 5, "workers": 1} | more)
    for change in {"do": "plan"}, {"do": "correct", "repair": 1, "duration": 9}:
        client.planned(**change)
        line = client.commands()[0]
        assert re.match("reknit solve .* --iterations 3 --seed 5", line)
        assert run_command(line)["schedule"] == client.plan()["schedule"]


def test_an_initial_plan_brings_its_crews_and_its_past(launch, arguments, town):
    problem = reknit.read(town["roads"], nodes=town["places"], depots=["0"])
    old = reknit.solve(problem, crews=town["crews"], time_limit=0)
    old.write("old.csv")
    del arguments["crews"]
    client = launch(arguments | {"initial": "old.csv", "now": "2"})
    assert client.planned()["crews"][1] == {"name": "Quick", "pace": "2"}
    started = [
        [step for step in steps if step["start"] < 2] for steps in (old.schedule, client.plan()["schedule"])
    ]
    assert started[0] == started[1] != []


@pytest.mark.parametrize("seed", range(3))
def test_after_any_edits_the_command_gives_the_plan_that_is_shown(launch, arguments, run_command, seed):
    chance = random.Random(seed)
    more = [{}, {"speed": "3"}, {"speed": "3", "start_date": "2027-03-04T06:00", "hours": "07:00-12:00"}]
    client = launch(arguments | {"time_limit": 0.0} | more[seed])
    view, now = client.planned(), 0
    for _ in range(25):
        key, jobs = view["plan"] and view["plan"]["key"], jobs_of(view) if view["plan"] else []
        job, other = (chance.choice(jobs or [{"id": 1, "crew": 1}]) for _ in range(2))
        now += chance.random()
        status = chance.choice(["done", "under way", "not started"])
        do, given = chance.choice(
            [
                ("correct", {"repair": chance.randrange(LINKS + 12), "duration": chance.choice([0, 1.5])}),
                ("correct", {"repair": LINKS + chance.randrange(12), "due": "9"}),
                ("correct", {"repair": LINKS + chance.randrange(12), "depot": True}),
                ("set_crew_count", {"count": chance.randint(1, 3)}),
                (
                    "move",
                    {"plan": key, "job": job["id"], "crew": other["crew"], "before": other["id"]},
                ),
                ("set_now", {"plan": key, "now": str(now)}),
                ("mark", {"plan": key, "job": job["id"], "state": "done", "crew": other["crew"]}),
                ("mark", {"plan": key, "job": job["id"], "state": status, "left": 1}),
                ("plan", {}),
                ("undo", {}),
            ]
        )
        assert "fault in Reknit" not in client.attempt(do, **given).get("refused", "")
        view = client.settled()
        assert errors(view) == []
        if view["plan"] and view["plan"]["key"] != key:
            assert run_command(client.commands()[0])["value"] == pytest.approx(client.plan()["value"])


def test_compiling_begins_at_the_start_and_is_reported(monkeypatch):
    class Compilers:
        def __init__(self, uses, count):
            self.left = [(4, 4), (3, 4), (1, 4), (0, 0)]

        are_working = property(lambda self: bool(self.left))
        progress = property(lambda self: self.left.pop())

    monkeypatch.setattr(warm_up, "Helpers", Compilers)
    shares = SimpleQueue()
    warming = warm_up.WarmUp(lambda: shares.put(warming.progress))
    monkeypatch.setattr(warm_up, "solve", lambda *_, **__: shares.put("loaded"))
    warming.start()
    assert [shares.get(timeout=60) for _ in range(5)] == [0.25, 0.75, None, "loaded", "loaded"]


@pytest.mark.parametrize(
    "text", ["from,to,duration\n", "from,to,duration\na,a,1\n", "from,to,duration\na,b,0\n", "\0\1", ""]
)
def test_a_network_with_next_to_nothing_in_it_is_planned_or_explained(launch, text):
    Path("roads.csv").write_text(text)
    client = launch({"network": "roads.csv", "depots": ["a"], "time_limit": 0.0})
    if client.view()["canPlan"]:
        client.edit("plan")
    view = client.settled()
    assert ("outcome" in view["parts"]) != bool(errors(view))
    assert not any("fault in Reknit" in text for _, text in errors(view))


def test_each_file_of_damage_has_its_own_threshold(launch):
    Path("road.csv").write_text('hours,wkt\n4,"LINESTRING (0 5, 40 5)"\n')
    for name, cells in ("depth.asc", "0.2 0.5 0 0"), ("water.asc", "0 0 1 9"):
        Path(name).write_text(f"ncols 4\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 10\n{cells}\n")
    files = {"network": "road.csv", "crs": "local", "damage_from": ["depth.asc", "water.asc"]}
    client = launch(files | {"above": [0.3, None], "classes": [None, "1"]})
    _, depth, water = client.view()["files"]
    assert (depth["own"], water["own"]) == ({"above": "0.3", "classes": ""}, {"above": "", "classes": "1"})
    assert client.ask("about/0")["duration"] == 2
    client.edit("set_option", key="above", value="", file=depth["id"])
    client.edit("set_option", key="above", value="0.1")
    assert client.ask("about/0")["duration"] == 3
