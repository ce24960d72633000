import pytest

import reknit

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser(chromium):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def open_page(browser, tmp_path):
    """Open a plan's report. The test fails at any console error or request."""
    context, faults, path = browser.new_context(offline=True), [], tmp_path / "plan.html"

    def open_page(plan, width=1280):
        plan.write(path)
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield open_page
    context.close()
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
