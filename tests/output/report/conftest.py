import pytest
from plotly.offline import get_plotlyjs

import reknit

UNUSED_FEATURES = (
    # Chromium would load these for each window, which takes longer than most tests.
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess",
    # Our list replaces Playwright's own, of which these matter here.
    "AimEnabled,AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,HttpsUpgrades,LensOverlay",
    "MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,PreconnectToSearch",
)
QUIET = [
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    f"--disable-features={','.join(UNUSED_FEATURES)}",
]


@pytest.fixture(scope="module")
def browser(chromium):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture(scope="module")
def report_tab(browser, tmp_path_factory):
    """A tab, the file that it shows, and its faults so far. A new tab would compile Plotly again."""
    page, faults, path = browser.new_page(offline=True), [], tmp_path_factory.mktemp("report") / "plan.html"
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
    return page, path, faults


def with_plotly_at_a_fixed_line(html):
    """Add blank lines, as Chromium reuses a compiled script only if it is at the same place in the file."""
    start = html.index(b"<script>" + get_plotlyjs()[:100].encode())
    return html[:start] + b"\n" * (10_000 - html.count(b"\n", 0, start)) + html[start:]


@pytest.fixture
def open_page(report_tab):
    """Open a plan's report, in place of the last. The test fails at any console error or request."""
    page, path, faults = report_tab
    faults.clear()

    def open_page(plan, width=1280):
        plan.write(path)
        path.write_bytes(with_plotly_at_a_fixed_line(path.read_bytes()))
        page.goto("about:blank")  # A reload would keep the scrolling and the fields' values.
        page.mouse.move(0, 0)
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield open_page
    page.goto("about:blank")
    assert faults == []


@pytest.fixture
def names():
    return ["</script><!--", "=1+1", "$x$", "<b>&amp;</b><img src=x>"]


@pytest.fixture
def road(names):
    """Four links in a row, finished at 2, 4, 6 and 8, and an intact one. Places are named as their links."""
    nodes = [{"id": 0, "x": 0, "y": 0}, {"id": 5, "x": 0, "y": 1}]
    nodes += [{"id": at, "x": at, "y": 0, "name": name, "weight": 10} for at, name in enumerate(names, 1)]
    edges = [{"id": name, "from": at, "to": at + 1, "duration": 2} for at, name in enumerate(names)]
    edges.append({"id": "lane", "from": 0, "to": 5, "duration": 0})
    problem = reknit.Problem.from_dict({"nodes": nodes, "edges": edges, "depots": [0], "unit": "days"})
    return reknit.evaluate(problem, names)
