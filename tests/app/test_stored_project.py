"""A project as a release wrote it, which every later release must open."""

import shutil
from pathlib import Path

import pytest

from tests.app.town import HOSTILE

STORED = Path(__file__).parents[1] / "stored" / "project-1"


def test_a_project_opens_whole(launch, tmp_path):
    shutil.copytree(STORED, tmp_path / "project")
    client = launch()
    view = client.settled()
    assert [file["name"] for file in view["files"]] == ["roads.csv", "places.csv", "crews.csv"]
    assert view["crews"] == [{"name": HOSTILE}, {"name": "Quick", "pace": "2"}, {}]
    assert client.ask("about/1")["duration"] == 2.5
    assert client.ask("about/17")["isDepot"]
    assert [client.ask("about/24")[key] for key in ("due", "weight")] == ["2027-03-04T15:00", 500]
    assert client.plan()["value"] == pytest.approx(2715.727885834022)
    assert view["progress"] == {"text": "2027-03-04T09:00"}
    assert view["parts"]["board"]["tally"] == "1 done, 3 under way"
    expected = {step["edge"]: step["finish"] for step in client.plan()["schedule"][:4]}
    expected["h1"] += 2  # It was marked as two hours late.
    client.planned()
    started = {step["edge"]: step["finish"] for step in client.plan()["schedule"] if step["start"] < 2}
    assert started == pytest.approx(expected)

    launch.end()
    shutil.copytree(STORED, tmp_path / "project", dirs_exist_ok=True)
    client = launch()
    client.edit("redo")
    assert client.ask("about/14")["duration"] == 3
    client.edit("restore", name="2 crews")
    client.settled()
    assert client.plan()["value"] == pytest.approx(2797.1024715193457)
    assert "--iterations 3" in client.commands()[0]
    while client.edit("undo")["undo"]:
        pass
    assert client.view()["lacksDepot"]
