"""The page, in a real browser, against the real server."""

import io
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import expect

import reknit
from tests.app.town import HOSTILE, LINKS

expect.set_options(timeout=30_000)

DROP = """([selector, files]) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
    const event = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
    document.querySelector(selector).dispatchEvent(event);
}"""
PIXEL = """async (repair) => {
    const { map } = await import("./map/stage.js");
    const { data: { nodes, edges, position } } = map;
    const { left, top } = map.canvas.getBoundingClientRect();
    const at = (place) => place(nodes.points, repair - edges);
    const [x, y] = repair < edges ? map.middleOf(position[repair]) : [at(map.across), at(map.down)];
    return [left + x, top + y];
}"""
ARE_ON_TOP = """(elements) => elements.map((element) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
})"""


@pytest.fixture(autouse=True)
def _server_outlives_the_page(launch, open_tab):
    pass


def rest(page):
    page.evaluate("new Promise(requestAnimationFrame)")
    page.wait_for_selector("body[data-busy=false][data-searching=false]")


def go_to(page, step):
    rest(page)
    page.get_by_role("navigation").get_by_role("button", name=step).click()
    rest(page)


def drop(page, selector, *paths):
    page.evaluate(DROP, [selector, [[Path(path).name, Path(path).read_text("utf-8")] for path in paths]])


def enter(page, selector, text):
    page.fill(selector, text)
    page.keyboard.press("Enter")
    rest(page)


def click_on(page, repair):
    page.mouse.click(*page.evaluate(PIXEL, repair))
    rest(page)


def figure(page, label):
    return page.locator(".figures div", has=page.get_by_text(label, exact=True)).locator("strong")


def download(page, label):
    with page.expect_download() as coming:
        page.locator(".download").get_by_text(label, exact=True).click()
    coming.value.save_as(coming.value.suggested_filename)
    return Path(coming.value.suggested_filename)


def lists(page):
    return [lane.locator(".job strong").all_text_contents() for lane in page.locator(".lane").all()]


def test_all_six_steps(launch, open_tab, town, run_command):
    # Two columns could be the repair time, so the reader has to ask.
    roads = Path(town["roads"])
    header, *rows = roads.read_text("utf-8").splitlines()
    roads.write_text("\n".join([f"{header},duration", *(f"{row},9" for row in rows)]), "utf-8")
    before = {path: Path(path).read_bytes() for path in town.values()}
    client = launch({"time_limit": 1e6, "iterations": 20, "workers": 1})
    page = open_tab(client)

    drop(page, "#stage", town["roads"], town["places"], town["crews"])
    page.get_by_role("dialog").get_by_role("button", name="Add").click()
    page.locator(".questions").get_by_role("button", name="repair_hours").click()
    enter(page, "#field-speed", "")
    expect(figure(page, "Damaged links")).to_have_text("14")
    expect(page.locator("#field-weight option:checked")).to_have_text("population (found)")

    go_to(page, "Correct")
    page.locator("#tools").get_by_role("button", name="Place a depot").click()
    click_on(page, LINKS + 0)
    expect(page.locator("#legend-cutOff b")).to_have_text("9")  # Places 1 and 4 are on intact roads.
    page.get_by_role("button", name="Mark clear").click()
    click_on(page, 1)
    expect(page.locator("#legend-cutOff b")).to_have_text("8")
    page.keyboard.press("Control+z")
    expect(page.locator("#legend-cutOff b")).to_have_text("9")
    page.get_by_role("button", name="Select").click()
    click_on(page, 1)
    enter(page, "#field-thing-duration", "2.5")
    enter(page, "#find", "place 7")
    enter(page, "#field-thing-due", "6")
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Add a crew").click()
    enter(page, "[aria-label='Pace, crew 3']", "fast")
    expect(page.locator("#dock .error")).to_contain_text("'fast'")
    enter(page, "[aria-label='Pace, crew 3']", "0.5")

    go_to(page, "Plan")
    page.click("#plan")
    expect(figure(page, "Deadlines met")).to_have_text("1 of 1", timeout=250_000)
    rest(page)
    page.get_by_role("button", name="Places").click()
    page.locator("#places button").first.click()
    expect(page.locator("#when")).to_contain_text(re.compile("is connected after .* It waits for"))
    page.keyboard.press("Escape")
    page.click("#zoom-fit")
    page.get_by_role("button", name="Timeline").click()
    expect(page.locator("#timeline")).to_contain_text(HOSTILE[:20])
    page.click("#play")
    expect(page.locator("#status")).to_contain_text("of people connected")

    go_to(page, "Adjust")
    planned, value = lists(page), client.plan()["value"]
    last = page.locator(".lane").nth(1).locator(".words").last
    last.hover()
    page.mouse.down()
    box = page.locator(".lane").nth(2).locator("ol").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + box["height"] - 20, steps=4)
    expect(page.locator("#verdict")).to_contain_text(re.compile("Costs|Saves|No change"))
    assert client.plan()["value"] == value
    page.mouse.up()
    expect(page.locator("#verdict")).to_contain_text("Moved.")
    assert planned[1][-1] == lists(page)[2][-1]
    expect(page.locator(".lane").nth(2).locator(".pin")).to_have_text("Pinned")
    for key in "Space", "ArrowLeft", *["ArrowDown"] * 9, "Space":  # The job has kept the focus.
        page.keyboard.press(key)
    expect(page.locator(".lane").nth(1).locator(".job")).to_have_count(len(planned[1]))
    expect(page.locator("#verdict")).to_contain_text("Moved.")
    assert lists(page) == planned
    enter(page, "#other-count", "5")
    expect(page.locator(".comparison thead th")).to_have_text(["This plan: 5 crews", "3 crews, adjusted"])
    page.get_by_role("button", name="Go back to the plan").click()

    go_to(page, "Follow")
    enter(page, "#field-now", "0.4")
    enter(page, ".job.under-way input >> nth=0", "7")
    page.get_by_role("button", name="Mark damaged").click()
    click_on(page, 14)  # v5
    was = client.plan()
    page.click("#go-on")
    expect(page.locator(".facts")).to_contain_text("under way")

    go_to(page, "Share")
    plan = json.loads(download(page, "The plan itself").read_text("utf-8"))
    old, new = (
        {one["edge"]: one["finish"] for one in each["schedule"] if one["start"] < 0.4} for each in (was, plan)
    )
    changed = [new[edge] for edge in old | new if new[edge] != old[edge]]
    assert changed == pytest.approx([7.4])
    # The same corrections, made in the user's own files.
    problem = reknit.read(roads, nodes=town["places"], duration="repair_hours", depots=["0"]).to_dict()
    problem["edges"][1]["duration"], problem["edges"][14]["duration"], problem["nodes"][7]["due"] = 2.5, 3, 6
    problem = reknit.Problem.from_dict(problem | {"objective": "deadlines-first"})
    for label in "The plan itself", "Report", "Work list", "GIS layers":
        assert reknit.evaluate(problem, download(page, label)).value == pytest.approx(plan["value"])
    assert "Quick" in download(page, "Crews' sheets").read_text("utf-8")
    page.get_by_role("button", name="Copy: The same plan").click()
    assert run_command(page.evaluate("navigator.clipboard.readText()"))["schedule"] == plan["schedule"]

    page.reload()
    expect(page.locator(".command").first).to_contain_text("reknit evaluate")
    assert page.locator("img").count() == 1  # The icon, and none that a name has made.
    assert {path: Path(path).read_bytes() for path in town.values()} == before


def test_a_move_that_cannot_be_done_is_explained_on_a_tablet(launch, open_tab, arguments):
    client = launch(arguments | {"crews": "1"})
    client.planned()
    page = open_tab(client, (768, 1024))
    for step in "Load", "Correct", "Plan", "Follow", "Share", "Adjust":
        go_to(page, step)
        assert page.evaluate("document.documentElement.scrollWidth") == 768
    planned, jobs = lists(page), page.locator(".words")
    far = jobs.filter(has_text="Fourth Avenue").or_(jobs.filter(has_text="&amp;")).last
    far.focus()
    for key in "Space", *["ArrowUp"] * 10:
        page.keyboard.press(key)
    expect(page.locator("#verdict")).to_contain_text("Cannot be done")
    page.keyboard.press("Space")
    expect(page.locator("#verdict")).to_contain_text("Not moved")
    assert lists(page) == planned
    page.locator("#surface").focus()
    page.keyboard.press("Enter")
    expect(page.locator("#inspector h3")).to_be_visible()


def test_a_plan_appears_during_the_search_and_stop_keeps_it(launch, open_tab):
    client = launch({"time_limit": 1000.0, "workers": 1})
    client.app._warm_up.progress = 0.5
    page = open_tab(client)
    expect(page.locator(".notice", has=page.locator("progress"))).to_contain_text("happens only once")
    client.app._warm_up.progress = None
    page.get_by_role("button", name="Open the example").click()
    expect(page.locator("#legend-hazard")).to_be_visible()
    go_to(page, "Plan")
    page.click("#plan")
    expect(figure(page, "Total waiting")).to_be_visible(timeout=250_000)
    first = client.plan()["value"]
    page.click("#stop")
    rest(page)
    assert client.plan()["stopped"] == "interrupted"
    assert client.plan()["value"] <= first


def test_what_is_typed_does_not_overwrite_another_tab(launch, open_tab, arguments):
    client = launch(arguments)  # It stands for the other tab.
    page, name = open_tab(client), "[aria-label='Name, crew 1']"
    go_to(page, "Correct")
    page.fill(name, "Slower")
    client.edit("set_crew", crew=0, field="name", value="First")
    expect(page.locator(".banner")).to_contain_text("changed in another tab")
    page.keyboard.press("Enter")
    expect(page.locator(".banner")).to_contain_text("Your change was not made")
    expect(page.locator(name)).to_have_value("First")
    enter(page, name, "Second")
    assert client.view()["crews"][0] == {"name": "Second"}


def test_tiles_come_from_the_address_that_is_given(launch, open_tab, arguments):
    from matplotlib.image import imsave

    asked, picture = [], io.BytesIO()
    imsave(picture, [[0, 1], [1, 0]], format="png")

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append((self.path, self.headers["Referer"]))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(picture.getvalue())

    with HTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        home = f"http://127.0.0.1:{server.server_port}/"
        client = launch(arguments, tiles=home + "{z}/{x}/{y}")
        page = open_tab(client, also=[home])
        page.wait_for_load_state("load")
        # By the usual formula, 10.015 E, 50.007 N is in this tile.
        while not any(path == "/15/17295/11112" for path, _ in asked):
            page.wait_for_timeout(50)
            assert all(path.startswith("/15/") for path, _ in asked)
        page.close()
        server.shutdown()
    assert {referrer for _, referrer in asked} == {f"http://{client.address.netloc}/"}  # without the token


def test_a_file_of_damage_takes_its_own_classes(launch, open_tab):
    Path("road.csv").write_text('hours,wkt\n1,"LINESTRING (0 5, 10 5)"\n1,"LINESTRING (10 5, 20 5)"\n')
    for name, cells in ("depth.asc", "0.5 0"), ("water.asc", "1 9"):
        Path(name).write_text(f"ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 10\n{cells}\n")
    files = {"network": "road.csv", "crs": "local", "damage_from": ["depth.asc", "water.asc"]}
    page = open_tab(launch(files | {"above": 0.3}))
    go_to(page, "Load")
    expect(figure(page, "Damaged links")).to_have_text("2")
    enter(page, "[aria-label='Damaged classes: water.asc']", "1")
    expect(figure(page, "Damaged links")).to_have_text("1")


def test_a_street_and_an_area_are_marked_on_a_phone(launch, open_tab, arguments):
    page = open_tab(launch(arguments | {"nothing_damaged": True}), (390, 800))
    go_to(page, "Correct")
    page.click("#key summary")
    assert page.locator("#tools button").evaluate_all(ARE_ON_TOP) == [True] * 4
    page.click("#key summary")
    enter(page, "#find", "h4")
    page.get_by_role("button", name="Mark the whole street damaged").click()
    expect(figure(page, "Damaged links")).to_have_text("3")
    page.keyboard.press("Escape")
    page.click("#zoom-fit")
    page.get_by_role("button", name="Mark damaged").click()
    rest(page)
    # Round the square of places 1, 2, 6 and 5, whose northern side is damaged already.
    (left, bottom), (right, top) = (page.evaluate(PIXEL, LINKS + place) for place in (1, 6))
    page.mouse.move(left - 9, bottom + 9)
    page.mouse.down()
    for corner in (right + 9, bottom + 9), (right + 9, top - 9), (left - 9, top - 9):
        page.mouse.move(*corner)
    page.mouse.up()
    expect(figure(page, "Damaged links")).to_have_text("6")
    assert page.evaluate(PIXEL, LINKS + 1) == [left, bottom]
