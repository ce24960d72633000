"""Time the rules of thumb at 100,000 nodes, and measure the report page's size and opening time.

python benchmarks/report.py [rules | page]
"""

import os
import shutil
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import reknit
from reknit.planning.rules import rules_of_thumb

DEMANDS = {
    "people everywhere": {},
    "people in 50 towns": {"towns": 50},
    "total time": {"objective": "total-time"},
    "due dates everywhere": {"objective": "lateness"},
    "due dates at one node in 20": {"objective": "lateness", "sites": 0.05},
    "pairs": {"objective": "pair-lateness"},
    "near pairs": {"objective": "pair-lateness", "pairs": 50_000, "near": 800},
}
PAGES = [(10_000, "people everywhere"), (10_000, "pairs"), (100_000, "people everywhere")]
OPENINGS = 3


def some_plan(size: int, demand: str) -> reknit.Plan:
    return reknit.solve(reknit.generate(size, **DEMANDS[demand]), "mst")


def rules() -> None:
    print("| demand, 100,000 nodes | all three rules, scored, s |\n| --- | --- |")
    for demand in "total time", "due dates everywhere":
        rules_of_thumb(some_plan(1000, demand))  # Compiles them.
    for demand in DEMANDS:
        plan = some_plan(100_000, demand)
        start = perf_counter()
        rules_of_thumb(plan)
        print(f"| {demand} | {perf_counter() - start:.2f} |", flush=True)


def page() -> None:
    from playwright.sync_api import sync_playwright

    chromium = shutil.which(os.environ.get("REKNIT_BROWSER", "chromium"))
    if chromium is None:
        sys.exit("Chromium is missing. Install it, or name one in REKNIT_BROWSER.")
    print(f"| nodes | demand | writing, s | MB | opening, median of {OPENINGS}, s |\n" + "| --- " * 5 + "|")
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        path = Path(folder, "plan.html")
        for size, demand in PAGES:
            plan = some_plan(size, demand)
            start = perf_counter()
            plan.write(path)
            writing, openings = perf_counter() - start, []
            for _ in range(OPENINGS):
                tab = browser.new_page()
                start = perf_counter()
                tab.goto(path.as_uri())
                tab.wait_for_selector("body[data-ready]")
                tab.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
                openings.append(perf_counter() - start)
                tab.close()
            figures = f"{writing:.2f} | {path.stat().st_size / 1e6:.1f} | {median(openings):.2f}"
            print(f"| {size:,} | {demand} | {figures} |", flush=True)


def main() -> None:
    for part in sys.argv[1:] or ["rules", "page"]:
        {"rules": rules, "page": page}[part]()
        print()


if __name__ == "__main__":
    main()
