"""When a place is reached, how sure that is, and what reaching it sooner would cost."""

import time
from pathlib import Path


def test_a_place_is_reached_sooner_at_a_known_cost_and_with_a_range(launch):
    Path("roads.csv").write_text("from,to,hours\nyard,town,40\nyard,farm,30\n")
    Path("places.csv").write_text("id,people,district\ntown,100,North\nfarm,10,South\n")
    client = launch({"network": "roads.csv", "nodes": "places.csv", "depots": ["yard"], "iterations": 2})
    view = client.planned()
    assert view["parts"]["outcome"]["scope"] == "2 jobs for 1 crew, in 2.92 days."
    assert view["parts"]["places"]["districts"][0] == ["District", ["South", "North"]]

    change = {"plan": view["plan"]["key"], "repair": client.ask("find?words=farm")["found"][0]["repair"]}
    answer = client.ask("reach", {"do": "reach", "due": "35"} | change)
    assert answer["isMet"]
    assert "The others would wait 75% more" in answer["text"]
    assert client.plan()["value"] == 100 * 40 + 10 * 70
    client.planned("reach", due="35", found=answer["found"], **change)
    for _ in "as applied", "after a further search":
        assert client.plan()["value"] == 10 * 30 + 100 * 70
        client.planned()

    client.edit("set_option", key="spread", value="1.5")
    assert "forecast" in client.plan()
    while not (outcome := client.view()["parts"]["outcome"])["spread"]:
        time.sleep(0.02)
    assert {"Likely", "Nine in ten", "Inspect first"} <= dict(outcome["facts"]).keys()
    assert outcome["charts"][0]["band"]
