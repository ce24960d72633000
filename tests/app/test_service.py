"""Depots and bases that are placed by hand, what counts as served, and the working day."""

from pathlib import Path

import pytest

import reknit
from tests.app.test_first_plan import add, assumed

# The bridge from A to B is down, and the way round by C is open but long.
ROADS = "id,from,to,repair_hours,length_km\nbridge,A,B,4,5\nhill,A,C,0,20\ndale,C,B,0,20\nlane,C,D,1,1\n"
PLACES = "id,people\nB,100\nD,1\n"
A, B, C, D = range(4, 8)


@pytest.fixture
def client(launch):
    client = launch({"time_limit": 0.0, "workers": 1})
    add(client, network=ROADS, nodes=PLACES)
    client.edit("correct", repair=A, depot=True)
    return client


def test_a_base_is_where_crews_start_and_serves_nobody(client, run_command):
    client.edit("set_option", key="setup", value="")
    client.planned()
    from_depot = client.plan()["value"]
    view = client.planned("correct", repair=D, base=True)
    assert view["parts"]["survey"]["figures"][2][:2] == ["People cut off", "1"]
    # The crew need no longer drive 20 km at 25 km/h.
    assert (from_depot, client.plan()["value"]) == pytest.approx((1.8, 1))
    assert run_command(client.commands()[0])["value"] == pytest.approx(1)
    client.planned("correct", repair=D, base=False)
    assert client.plan()["value"] == pytest.approx(1.8)


@pytest.mark.usefixtures("recwarn")
@pytest.mark.parametrize(("key", "typed", "meant"), [("within", "30", "30 min"), ("detour", "1.5", 1.5)])
def test_near_enough_goes_by_a_depot_that_was_placed_by_hand(client, key, typed, meant):
    client.planned()
    assert [step["edge"] for step in client.plan()["schedule"]] == ["lane"]
    client.planned("set_option", key=key, value=typed)
    plan = client.plan()
    assert "bridge" in [step["edge"] for step in plan["schedule"]]
    Path("roads.csv").write_text(ROADS)
    Path("places.csv").write_text(PLACES)
    problem = reknit.read("roads.csv", nodes="places.csv", depots="A", speed=25, **{key: meant})
    assert reknit.evaluate(problem, plan).value == pytest.approx(plan["value"])


def test_crews_with_hours_set_up_and_go_home(client, run_command):
    assert assumed(client.view()) == {"speed": "25", "setup": "15 min"}
    client.edit("set_option", key="iterations", value="2")
    client.edit("set_option", key="time_limit", value="")
    values = assumed(client.edit("set_option", key="hours", value="07:30-09:45"))
    assert (values["return_to_base"], values["start_date"][-6:]) == ("True", "T07:30")
    client.planned()
    # Each day leaves 24 minutes for the hour's work, after 48 each way and 15 to set up.
    (step,) = client.plan()["schedule"]
    assert step["finish"] == pytest.approx(48 + (48 + 15 + 12) / 60)
    assert run_command(client.commands()[0])["schedule"] == [step]
    assert assumed(client.edit("set_option", key="hours", value="")).keys() == {"speed", "setup"}


def test_a_joined_problem_opens(launch):
    for name in "power", "water":
        Path(f"{name}.csv").write_text("from,to,hours\nsource,end,2\n")
    parts = {name: reknit.read(f"{name}.csv", depots="source") for name in ("power", "water")}
    Path("needs.csv").write_text("node,needs\nwater:source,power:end\n")
    reknit.join(parts, needs="needs.csv").write("both.json")
    client = launch({"time_limit": 0.0, "workers": 1})
    add(client, network=Path("both.json").read_text())
    client.planned()
    assert [step["to"] for step in client.plan()["schedule"]] == ["power:end", "water:end"]
    parts = client.view()["parts"]
    assert (
        parts["network"]["networks"]
        == [curve["name"] for curve in parts["outcome"]["charts"][1]["curves"]]
        == ["power", "water"]
    )
