"""Projects from a release that joined each place to the nearest line, however stray or remote."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.app.town import jobs_of


@pytest.fixture
def valley(launch):
    """Three damaged roads in a row. Mill is a little nearer to a loose drive than to the middle of High."""
    Path("roads.csv").write_text(
        'id,hours,wkt\nHigh,10,"LINESTRING (0 0, 1000 0)"\nLane,2,"LINESTRING (1000 0, 2000 0)"\n'
        'Back,3,"LINESTRING (2000 0, 3000 0)"\nDrive,0,"LINESTRING (400 50, 400 90)"\n'
    )
    Path("places.csv").write_text("name,x,y,people\nYard,0,0,0\nMill,400,30,9\nEnd,3000,0,5\n")
    return {
        "network": "roads.csv",
        "nodes": "places.csv",
        "depots": ["Yard"],
        "crs": "local",
        "iterations": 1,
    }


@pytest.fixture
def earlier(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(
            "reknit.readers.places.strays.stray_nodes", lambda one, *_: np.zeros(len(one.nodes), bool)
        )
        patch.setattr("reknit.readers.places.rows._REMOTE", np.inf)
        yield patch


@pytest.mark.parametrize(
    ("now", "started"), [("5", ["High#1", "High#2"]), ("12", ["High#1", "High#2", "Lane"])]
)
def test_marks_stay_on_their_ground_when_a_link_is_split(launch, valley, earlier, now, started):
    client = launch(valley)
    key = client.planned()["plan"]["key"]
    launch.end()
    project = json.loads(Path("project/project.json").read_text())
    marks = {"0": 0.0} if now == "5" else {"0": None, "1": None}  # By row, as that release stored them.
    project["state"]["progress"] = {"now": float(now), "marks": marks}
    Path("project/project.json").write_text(json.dumps(project))
    earlier.undo()
    # The marks are taken over once, however often the project is edited and opened.
    for _ in range(2):
        client = launch(valley)
        client.settled()
        view = client.edit("set_now", plan=key, now=now)
    assert jobs_of(view)[-1]["state"] != "done"
    client.planned()
    steps = client.plan()["schedule"]
    assert [step["edge"] for step in steps if step["start"] < float(now)] == started
    assert steps[-1]["finish"] == pytest.approx(15)


@pytest.mark.parametrize(("hours", "parts"), [(0, [0, 0]), (5, [2, 3])])
def test_a_correction_passes_to_the_parts_of_its_link(launch, valley, earlier, hours, parts):
    launch(valley).edit("correct", repair=0, duration=hours)
    earlier.undo()
    client = launch(valley)
    assert "no place for" not in json.dumps(client.view()["notices"])
    assert [client.ask(f"about/{part}")["duration"] for part in (0, 1)] == pytest.approx(parts)
    client.edit("revert", repair=0)
    assert [client.ask(f"about/{part}")["duration"] for part in (0, 1)] == pytest.approx([4, parts[1]])


def test_a_plan_with_a_remote_place_still_opens(launch, valley, earlier):
    Path("places.csv").write_text("name,x,y,people\nYard,0,0,0\nFar,900000,0,5\n")
    client = launch(valley)
    client.planned()
    stored = client.plan()
    earlier.undo()
    client = launch(valley)
    view = client.settled()
    assert [each["at"] for each in view["notices"] if each["level"] == "error"] == ["file:nodes"]
    assert not view["canPlan"]
    assert client.plan()["schedule"] == stored["schedule"]
