"""Damage that is marked on the map takes a time, and never a length."""

import json
from pathlib import Path

import pytest


@pytest.fixture
def street(launch):
    """A street of 600 m, and beyond it a lane with a fallen tree."""
    Path("roads.csv").write_text("id,from,to,length_m\nHigh,A,B,600\nLane,B,C,300\nBack,A,D,3000\n")
    Path("calls.csv").write_text("id,hours\nLane,2\n")
    return {"network": "roads.csv", "damage_from": ["calls.csv"], "depots": ["A"], "iterations": 1}


def test_a_mark_waits_for_the_rate_and_then_follows_it(launch, street):
    client = launch(street)
    view = client.edit("damage", repair=0)
    assert not view["canPlan"]
    assert [each["at"] for each in view["notices"] if each["level"] == "error"] == ["rate"]
    for key, value, hours in (("rate", "100", 6), ("rate", "200", 3), ("speed", "6", 3.1)):
        assert client.edit("set_option", key=key, value=value)["canPlan"]
        assert client.ask("about/0")["duration"] == hours
    assert launch(street).ask("about/0")["duration"] == 3.1


def test_a_typed_time_needs_no_rate_and_stays(launch, street):
    client = launch(street)
    client.edit("damage", repair=0)
    assert client.edit("correct", repair=0, duration=5)["canPlan"]
    client.edit("damage", repair=0)
    client.edit("set_option", key="rate", value="100")
    assert client.ask("about/0")["duration"] == 5


def test_a_length_that_was_stored_as_a_time_is_pointed_out(launch, street):
    client = launch(street)
    client.edit("correct", repair=0, duration=600)
    assert "is its length" in json.dumps(client.edit("set_option", key="rate", value="100")["notices"])


def test_a_plan_that_left_out_the_drive_opens_as_it_was(launch, street, monkeypatch):
    Path("calls.csv").write_text("id,hours\nHigh,1\nLane,2\nBack,2\n")
    arguments = street | {"speed": "6", "crews": "2"}
    with monkeypatch.context() as earlier:
        earlier.setattr("reknit.readers.problem_files.with_sound_durations", lambda problem, _: problem)
        client = launch(arguments)
        client.planned()
        stored = client.plan()
    client = launch(arguments)
    assert "earlier version" in json.dumps(client.settled()["notices"])
    assert (client.plan()["schedule"], client.plan()["status"]) == (stored["schedule"], "feasible")
    assert "earlier version" not in json.dumps(client.planned()["notices"])
    assert client.plan()["value"] == pytest.approx(1.1 + 3.15 + 2.5)


def test_a_whole_street_is_not_its_namesake_elsewhere(launch):
    rows = [
        "a,b,High St,0",
        "b,c,Cross St,0",
        "c,d,High St,7",
        "d,e,Long Rd,0",
        "e,f,Long Rd,0",
        "f,g,High St,0",
    ]
    Path("roads.csv").write_text("\n".join(["from,to,name,hours", *rows]))
    client = launch({"network": "roads.csv"})
    street = client.ask("about/0")["street"]
    assert street == [0, 2]
    assert client.edit("mark_links", links=[*street, 3], damaged=True)["undo"] == "Mark 2 links damaged"
    client.edit("mark_links", links=[3, 4], damaged=False)
    assert [client.ask(f"about/{link}")["duration"] for link in range(6)] == [7, 0, 7, 0, 0, 0]


def test_places_and_links_are_found_by_the_users_own_ids(launch):
    Path("roads.csv").write_text(
        "id,from,to,name,hours\nR-7,n1,n2,Rua São João,1\nR-70,n2,n3,Quay,1\n", "utf-8"
    )
    Path("places.csv").write_text("id,name,people,pcode\nn3,Ash,5,MZ0412\n")
    client = launch({"network": "roads.csv", "nodes": "places.csv"})

    def found(words):
        return [each["name"] for each in client.ask(f"find?words={words}")["found"]]

    assert found("mz0412") == found("n3") == ["Ash"]
    assert found("r-7") == ["Rua São João", "Quay"]
    assert found("sao")[0] == "Rua São João"
