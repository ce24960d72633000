"""Time the app as a user meets it, in Chromium, on a town with so many links, a fifth of them damaged.

python benchmarks/app.py [LINKS ...]

Each time runs from the user's action to the painted frame that shows its result. Four crews drive at 30 km/h.
The search must have been compiled already.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
from playwright.sync_api import Page, sync_playwright

import reknit

# Starts the clock at the next event of a kind, and stops it once the page has painted a new value of `probe`.
ARM = """async (kind) => {
    const { store } = await import("./core/store.js");
    const now = () => window.probe(store), before = now();
    window.timing = new Promise((done) => addEventListener(kind, ({ timeStamp }) => {
        const look = () => now() && now() !== before
            ? setTimeout(() => done(performance.now() - timeStamp)) : requestAnimationFrame(look);
        requestAnimationFrame(look);
    }, { once: true, capture: true }));
}"""
DROP = """() => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(document.getElementById("chosen").files[0]);
    document.getElementById("stage").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""
CHOOSER = (
    "document.body.append(Object.assign(document.createElement('input'), {type: 'file', id: 'chosen', "
    "hidden: true}))"
)
PIXELS = """async (count) => {
    const { map } = await import("./map/stage.js");
    const { left, top } = map.canvas.getBoundingClientRect();
    const isOpen = ([x, y]) => x > 260 && x < map.view.width - 300 && y > 60 && y < map.view.height - 50;
    const intact = map.lineLinks.filter((link) => !map.data.links.duration[link]);
    const all = intact.map((link) => map.middleOf(link)).filter(isOpen).map(([x, y]) => [left + x, top + y]);
    return Array.from({ length: count }, (_, at) => all[Math.floor((at + 0.5) * all.length / count)]);
}"""
STALLS = """(seconds) => new Promise((done) => {
    const began = performance.now(), gaps = [];
    const frame = (last) => requestAnimationFrame(() => {
        const now = performance.now();
        gaps.push(now - last);
        now - began < 1000 * seconds ? frame(now) : done(gaps);
    });
    frame(began);
})"""
NEW_PLAN = "store.view.plan && !store.view.plan.isStale && store.view.plan.key"
CLICKS = 9
FINDING_SECONDS = 5  # A user takes this long to find the file.
WATCHING_SECONDS = 6


def write_town(links: int, path: Path) -> None:
    """As GeoJSON in degrees, with a bend in each link and a name for each street."""
    problem = reknit.generate(round(links / 1.75), damage=0.2, objective="total-time")
    edges, points = (
        problem.edges,
        np.column_stack((problem.nodes.x / 71_500 + 10, problem.nodes.y / 111_200 + 50)),
    )
    features = []
    for edge, (a, b) in enumerate(zip(points[edges.source], points[edges.target], strict=True)):
        properties = {"name": f"Street {edge // 12}", "repair_hours": round(edges.duration[edge] / 100, 2)}
        line = np.round([a, (a + b) / 2 + 5e-5, b], 7).tolist()
        features.append(
            {
                "type": "Feature",
                "properties": properties,
                "geometry": {"type": "LineString", "coordinates": line},
            }
        )
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def timed(page: Page, kind: str, read: str, act) -> float:
    page.evaluate(f"window.probe = (store) => {read}; 0")
    page.evaluate(ARM, kind)
    act()
    return page.evaluate("window.timing")


def rest(page: Page) -> None:
    page.wait_for_timeout(400)
    page.wait_for_selector("body[data-busy=false]")


def go_to(page: Page, step: str) -> None:
    page.get_by_role("navigation").get_by_role("button", name=step).click()
    rest(page)


def clicks(page: Page, pixels: list[list[float]], read: str) -> list[float]:
    times = []
    for pixel in pixels:
        times.append(timed(page, "pointerup", read, lambda pixel=pixel: page.mouse.click(*pixel)))
        rest(page)
    return times


def measure(page: Page, town: Path) -> dict[str, list[float]]:
    found = {}
    page.wait_for_selector("body[data-ready]")
    page.wait_for_timeout(1000 * FINDING_SECONDS)
    page.evaluate(CHOOSER)
    page.set_input_files("#chosen", town)
    found["the map, after the drop"] = [
        timed(page, "drop", "store.parts.network", lambda: page.evaluate(DROP))
    ]
    go_to(page, "Correct")
    pixels, tools = page.evaluate(PIXELS, 2 * CLICKS + 4), page.locator("#tools")
    tools.get_by_role("button", name="Place a depot").click()
    page.mouse.click(*pixels.pop(CLICKS))
    rest(page)
    found["a click that selects"] = clicks(
        page, pixels[:CLICKS], "store.ui.selected?.name && store.ui.selected.repair"
    )
    tools.get_by_role("button", name="Mark damaged").click()
    found["a click that marks damage, saved and drawn"] = clicks(page, pixels[:CLICKS], "store.view.revision")
    go_to(page, "Plan")
    found["the first plan"] = [timed(page, "click", NEW_PLAN, lambda: page.click("#plan"))]
    gaps = page.evaluate(STALLS, WATCHING_SECONDS)
    found["a frame, during the search"] = gaps
    found["Stop"] = [timed(page, "click", "!store.view.search", lambda: page.click("#stop"))]
    go_to(page, "Adjust")
    page.locator(".words").nth(2).focus()
    page.keyboard.press("Space")
    verdict = "/waiting|Cannot/.test(document.getElementById('verdict').textContent) && ++window.verdicts"
    page.evaluate("window.verdicts = 0")
    found["the cost of a move"] = [timed(page, "keydown", verdict, lambda: page.keyboard.press("ArrowRight"))]
    page.keyboard.press("Escape")
    go_to(page, "Correct")
    tools.get_by_role("button", name="Mark damaged").click()
    found["a new plan, after an edit"] = clicks(page, pixels[-3:], NEW_PLAN)
    return found


def main() -> None:
    sizes = list(map(int, sys.argv[1:])) or [10_000, 100_000]
    program = shutil.which(os.environ.get("REKNIT_BROWSER", "chromium"))
    print("| links | what | median, ms | worst, ms |\n| --- | --- | --- | --- |")
    for links in sizes:
        with TemporaryDirectory() as folder, sync_playwright() as playwright:
            write_town(links, town := Path(folder) / "town.geojson")
            options = [
                "--project",
                f"{folder}/project",
                "--no-browser",
                "--crews",
                "4",
                "--speed",
                "30",
                "--time-limit",
                "600",
            ]
            command = [sys.executable, "-m", "reknit", "app", *options]
            with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
                try:
                    browser = playwright.chromium.launch(
                        executable_path=program, args=["--disable-background-networking"]
                    )
                    page = browser.new_page(viewport={"width": 1440, "height": 900})
                    page.set_default_timeout(120_000)
                    page.goto(server.stdout.readline())
                    for what, times in measure(page, town).items():
                        print(
                            f"| {links:,} | {what} | {median(times):,.0f} | {max(times):,.0f} |", flush=True
                        )
                finally:
                    server.send_signal(signal.SIGINT)


if __name__ == "__main__":
    main()
