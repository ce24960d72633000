import json
import shlex
from contextlib import ExitStack

import pytest

from reknit.app.launch import App
from reknit.app.work.warm_up import WarmUp
from reknit.cli.app import main
from tests.app.town import Client, write_town
from tests.output.report.conftest import browser as browser


@pytest.fixture
def town(tmp_path):
    return write_town(tmp_path)


@pytest.fixture
def arguments(town):
    """Two crews in the town, with a search that is over at once."""
    return {
        "network": town["roads"],
        "nodes": town["places"],
        "depots": ["0"],
        "crews": "2",
        "time_limit": 0.0,
    }


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Start the app on the test's project, after ending the one that was running. Returns a `Client`."""
    monkeypatch.setattr(WarmUp, "start", lambda _: None)
    monkeypatch.chdir(tmp_path)
    with ExitStack() as running:

        def launch(arguments=None, **options):
            running.close()
            app = running.enter_context(App(tmp_path / "project", arguments or {}, **options))
            client = Client(app.address)
            client.app = app
            return client

        launch.end = running.close
        yield launch


@pytest.fixture
def run_command(capsys):
    """The plan that a line of the Share step gives."""

    def run(line):
        program, *words, flag, _ = shlex.split(line)
        assert (program, flag) == ("reknit", "--out")
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            main([*words, "--json"])
        printed = capsys.readouterr()
        assert ending.value.code == 0, printed.err
        return json.loads(printed.out)

    return run


@pytest.fixture
def open_tab(browser):
    """Open the app's page. The test fails at a console error, an alert, or a request to anywhere else."""
    context, faults = browser.new_context(permissions=["clipboard-read", "clipboard-write"]), []

    def open_tab(client, size=(1366, 768), also=()):
        page, allowed = context.new_page(), (client.app.address, *also)
        page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
        page.set_default_timeout(200_000)  # The first plan may have to wait for the compiler.
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("request", lambda request: request.url.startswith(allowed) or faults.append(request.url))
        page.goto(client.app.address)
        page.wait_for_selector("body[data-ready]")
        return page

    yield open_tab
    context.close()
    assert faults == []
