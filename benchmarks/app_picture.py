"""Make docs/images/app.png: the app, with a plan for the example.

python benchmarks/app_picture.py
"""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from reknit.app.launch import App
from reknit.app.work.opening import example_arguments


def main() -> None:
    arguments = example_arguments() | {"start_date": "2027-03-04T07:00", "time_limit": 10.0}
    program = shutil.which(os.environ.get("REKNIT_BROWSER", "chromium"))
    with TemporaryDirectory() as folder, sync_playwright() as playwright, App(Path(folder), arguments) as app:
        browser = playwright.chromium.launch(
            executable_path=program, args=["--disable-background-networking"]
        )
        page = browser.new_page(viewport={"width": 1320, "height": 820}, device_scale_factor=1.25)
        page.set_default_timeout(600_000)
        page.goto(f"{app.address}#plan")
        page.click("#plan")
        page.get_by_text("against the best rule of thumb").wait_for()
        page.locator("progress").wait_for(state="detached")
        page.mouse.move(0, 0)
        page.screenshot(path=Path(__file__).parents[1] / "docs/images/app.png")


if __name__ == "__main__":
    main()
