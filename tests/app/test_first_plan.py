"""From a new planner's files to a first plan: the questions, the starting values, and the clicks."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

import reknit
from tests.app.test_page import rest

REAL = Path(__file__).parents[3] / "shared" / "data" / "real"
BATCH = "0123456789abcdef"
LINES = "from,to,length_km\na,b,0.5\nb,c,2\n"


def add(client, **texts):
    """Upload a text for each role."""
    for role, text in texts.items():
        client.request("PUT", f"upload?batch={BATCH}&name={role}.txt", text)
    return client.edit(
        "add_files", files=[{"role": role, "batch": BATCH, "name": f"{role}.txt"} for role in texts]
    )


def assumed(view):
    return {each["key"]: each["value"] for each in view["controls"] if each["isAssumed"]}


def value(view, key):
    return next(each["value"] for each in view["controls"] if each["key"] == key)


def write_flooded_town(folder):
    """Four files in the shape of Quelimane's, with names that say nothing of what they hold."""
    import geopandas as gpd
    import numpy as np
    import rasterio
    from shapely import LineString, Point

    def spot(node, off=0.0):
        return 500_000 + 200 * (node % 5) + off, 8_000_000 + 200 * (node // 5) + off

    ends = [(at, at + 1) for at in range(20) if at % 5 < 4] + [(at, at + 5) for at in range(15)]
    roads = {"u": [a for a, _ in ends], "v": [b for _, b in ends], "length": 200.0, "time": 0.004}
    roads |= {"node_A": [None, *roads["u"][1:]], "node_B": [None, *roads["v"][1:]]}
    layers = {
        "a": (roads, [LineString([spot(a), spot(b)]) for a, b in ends]),
        "c": ({"o_id": [f"O_{at}" for at in range(9)]}, [Point(spot(2 * at, 5)) for at in range(9)]),
        "d": ({"d_id": ["D_0", "D_1"]}, [Point(spot(at)) for at in (0, 15)]),
    }
    for name, (columns, shapes) in layers.items():
        gpd.GeoDataFrame(columns, geometry=shapes, crs=32737).to_file(folder / f"{name}.gpkg")
    depths = np.tile(np.array([0, 0.1, 0.2, 0.2, 0.9, 1.5, 0.9, 0.2, 0.1, 0], np.float32), (8, 1))
    placing = rasterio.Affine(100, 0, 499_950, 0, -100, 8_000_650)
    with rasterio.open(folder / "b.tif", "w", "GTiff", 10, 8, 1, "EPSG:32737", placing, "float32") as file:
        file.write(depths, 1)
    return [folder / name for name in ("a.gpkg", "b.tif", "c.gpkg", "d.gpkg")]


def quelimane(_):
    if not REAL.is_dir():
        pytest.skip("The real files are not in ../shared.")
    return [
        REAL / f"quelimane-{name}"
        for name in ("roads.gpkg", "flood.tif", "origins.gpkg", "destinations.gpkg")
    ]


@pytest.mark.usefixtures("recwarn")
@pytest.mark.parametrize("files", [write_flooded_town, pytest.param(quelimane, marks=pytest.mark.slow)])
def test_twelve_clicks_lead_from_four_files_to_a_plan(launch, open_tab, tmp_path, files):
    roads, flood, places, clinics = paths = files(tmp_path)
    client = launch({"time_limit": 0.0, "workers": 1})
    page = open_tab(client)
    page.evaluate("window.clicks = 0; addEventListener('pointerdown', () => window.clicks++, true)")

    def click(name):
        page.get_by_role("button", name=name).click()
        rest(page)

    with page.expect_file_chooser() as chooser:
        click("Choose files")
    chooser.value.set_files(paths)
    in_the_dialogue_for_files = 3  # the first file, the last with Shift, and Open
    page.get_by_role("dialog").get_by_role("button", name="Add").click()
    expect(page.locator(".questions section")).to_have_count(2)
    click("u and v")
    click("length such as")
    expect(page.locator("#starting")).to_contain_text("metres an hour")
    expect(page.locator("#starting .field", has=page.locator("#field-rate"))).to_contain_text("Assumed")
    click("These are right")
    expect(page.locator(".assumed")).to_have_count(0)
    click("Check and correct")
    click("Go on to the plan")
    expect(page.get_by_label("Repair everything")).to_be_in_viewport()
    page.click("#field-count")
    page.keyboard.press("Backspace")
    page.keyboard.type("4\n")
    rest(page)
    click("Make a plan")
    expect(page.locator("#headlines")).to_be_visible(timeout=250_000)
    assert page.evaluate("clicks") + in_the_dialogue_for_files <= 12

    options = {"from_": "u", "to": "v", "duration": "length", "unit": "hours", "rate": 100, "speed": 25}
    problem = reknit.read(roads, damage_from=flood, above=0.3, nodes=places, depots=clinics, **options)
    plan = client.plan()
    assert (plan["crews"], plan["objective"]) == (4, "weighted-time")
    assert "O_7" in client.ask("find?words=o_7")["found"][0]["name"].split(", ")
    assert reknit.evaluate(problem, plan).value == pytest.approx(plan["value"]) != 0
    page.close()


@pytest.mark.parametrize(
    ("network", "expected"),
    [
        (LINES, {"unit": "hours", "rate": "0.1", "speed": "25", "setup": "15 min"}),
        ("from,to,repair_days\na,b,2\n", {}),
        ("from,to,duration\na,b,2\n", {"unit": "hours"}),
        ('{"edges": [{"from": "a", "to": "b", "duration": 2}]}', {}),
        (
            "[JUNCTIONS]\nJ 0 5\n[RESERVOIRS]\nR 9\n[PIPES]\nP R J 300 100 100\n[OPTIONS]\nUnits LPS\n",
            {"unit": "hours", "rate": "100", "speed": "25", "setup": "15 min", "access": "anywhere"},
        ),
    ],
)
def test_only_what_the_files_leave_open_is_assumed(launch, network, expected):
    view = add(launch(), network=network)
    assert (view["isRead"], assumed(view)) == (True, expected)


def test_starting_values_give_way_to_the_users_own(launch):
    client = launch()
    add(client, network="from,to,length_km,days,drive\na,b,0.5,1,0.1\nb,c,2,3,0.1\n")
    client.edit("set_option", key="duration", value="length_km")
    view = client.edit("set_option", key="unit", value="days")
    assert assumed(view) == {"rate": "2.4", "speed": "25", "setup": "15 min"}
    view = client.edit("set_option", key="travel", value="drive")
    assert (view["isRead"], assumed(view)) == (True, {"rate": "2.4", "setup": "15 min"})
    assert value(client.edit("set_option", key="duration", value="days"), "rate") == ""
    assert assumed(client.edit("undo")) == {"rate": "2.4", "setup": "15 min"}
    client.edit("set_option", key="rate", value="")
    assert value(launch().edit("set_crew_count", count=2), "rate") == ""


def test_confirming_changes_no_plan_and_the_command_assumes_nothing(launch):
    Path("roads.csv").write_text(LINES)
    client = launch({"network": "roads.csv", "depots": ["a"], "time_limit": 0.0})
    view = client.planned()
    assert (view["canAssume"], value(view, "rate")) == (True, "")
    assert "rate" in assumed(client.edit("assume"))
    plan = client.planned()["plan"]
    view = client.edit("confirm_assumed")
    assert (assumed(view), value(view, "rate"), view["plan"], view["search"]) == ({}, "0.1", plan, None)
