"""Each guard, on the app that the test itself has started, and with the test's own files."""

import json
import socket
import tempfile
from pathlib import Path

import pytest

from reknit import InputError
from reknit.app.project import copies
from reknit.app.web.routes import MESSAGE_BYTES

BATCH = "0123456789abcdef"
ROUTES = [
    *(
        ("GET", path)
        for path in ("", "main.js", "plotly.js", "about/0", "contents", f"downloads/{BATCH}/plan.json")
    ),
    *(("POST", path) for path in ("view", "edit", "try", "stop", "command", "download")),
    ("PUT", f"upload?batch={BATCH}&name=a.csv"),
]


def add(client, role, name, content):
    assert client.request("PUT", f"upload?batch={BATCH}&name={name}", content).body == b"{}"
    return client.edit("add_files", files=[{"role": role, "batch": BATCH, "name": name}])


def test_it_listens_on_loopback_only(launch):
    assert launch().app._socket.getsockname()[0] == "127.0.0.1"


def test_every_route_needs_this_launchs_token(launch):
    old = launch().address.path
    client = launch()
    assert len(client.address.path) > 30
    for method, path in ROUTES:
        for prefix in "/", old, client.address.path[:-2] + "/", "/%C3%A9/":
            assert client.request(method, prefix + path).status == 403
    assert client.request("GET", "").status == 200


def test_a_foreign_host_or_origin_is_refused_even_with_the_token(launch):
    client = launch()
    port = client.address.port
    foreign = [
        {"Host": f"town.example:{port}"},
        {"Host": f"127.0.0.1.town.example:{port}"},
        {"Origin": "https://town.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1"},
    ]
    for method, path in ROUTES:
        assert {client.request(method, path, **headers).status for headers in foreign} == {403}
    assert (
        client.request("GET", "", Host=f"localhost:{port}", Origin=f"http://localhost:{port}").status == 200
    )


def test_the_page_may_not_be_framed_or_load_from_elsewhere(launch):
    policy = launch().request("GET", "").getheader("Content-Security-Policy")
    sources = {source for rule in policy.split(";") for source in rule.split()[1:]}
    assert sources == {"'none'", "'self'", "'unsafe-inline'", "data:"}
    assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy.split("; "))


def test_only_the_pages_files_and_the_downloads_are_served(launch, arguments):
    client = launch(arguments)
    for path in (
        "../launch.py",
        "%2e%2e/launch.py",
        "project.json",
        "downloads/../project.json",
        "downloads/../../roads.csv",
        "downloads/%2e%2e/.lock",
        "downloads/a/%00",
    ):
        assert client.request("GET", path).status == 404
    assert "refused" in client.ask("download?ending=/../../x.json", {})


@pytest.mark.parametrize(
    "name", ["../../../out.csv", "..", "a\\..\\..\\b.csv", "nul.csv", "a%00b", "x" * 400]
)
def test_an_upload_stays_in_its_folder_whatever_its_name(launch, tmp_path, name):
    client = launch()
    before = set(tmp_path.rglob("*"))
    assert client.request("PUT", f"upload?batch={BATCH}&name={name}", b"a,b").body == b"{}"
    (new,) = (path for path in set(tmp_path.rglob("*")) - before if path.is_file())
    assert new.parent == tmp_path / "project/files" / BATCH
    assert b"refused" in client.request("PUT", "upload?batch=..&name=project.json", b"{}").body


def test_the_limit_on_uploads_is_stated_and_kept(launch, tmp_path, monkeypatch):
    monkeypatch.setattr(copies, "UPLOAD_BYTES", 1000)
    client = launch()
    assert client.view()["uploadBytes"] == 1000
    for body in b"x" * 1001, iter([b"x" * 600] * 2):  # The second does not say how long it is.
        assert b"the limit" in client.request("PUT", f"upload?batch={BATCH}&name=a.csv", body).body
    assert not [path for path in (tmp_path / "project/files").rglob("*") if path.is_file()]
    assert client.request("POST", "edit", b" " * (MESSAGE_BYTES + 1)).status == 413


def test_no_option_or_cell_makes_it_read_outside_the_project(launch, arguments, tmp_path):
    outside = tmp_path / "elsewhere.csv"
    outside.write_text("id\n5\n")
    client = launch(arguments)
    for view in (
        client.edit("set_crew", crew=0, field="base", value=str(outside)),
        add(client, "roster", "teams.csv", f"name,base\nA,{outside}\n"),
        client.edit("set_option", key="depots", value=str(outside)),
    ):
        assert not view["canPlan"]
    assert "refused" in client.attempt("set_option", key="nodes", value=str(outside))
    # Named at launch, the same file is good.
    assert launch(arguments | {"depots": [str(outside)]}).view()["canPlan"]


def test_a_project_cannot_point_outside_itself(launch, arguments, tmp_path, town):
    launch(arguments)
    launch.end()
    (copy,) = (tmp_path / "project/files").rglob("places.csv")
    copy.unlink()
    copy.symlink_to(town["places"])
    assert "leads out of the project folder" in launch().view()["notices"][0]["text"]
    launch.end()
    main = tmp_path / "project/project.json"
    project = json.loads(main.read_text())
    project["state"]["start"] = "files/../../roads.csv"
    main.write_text(json.dumps(project))
    with pytest.raises(InputError, match="within the project folder"):
        launch()


def test_temporary_files_are_in_the_project(launch, tmp_path):
    usual = tempfile.gettempdir()
    launch()
    assert Path(tempfile.gettempdir()).parent == tmp_path / "project"
    launch.end()
    assert tempfile.gettempdir() == usual


def test_a_message_that_makes_no_sense_changes_nothing(launch, arguments):
    client = launch(arguments)
    revision = client.view()["revision"]
    assert [client.request("POST", "edit", body).status for body in (b"", b"[" * 10**5, b"{}")] == [400] * 3
    for do, more in (
        ("fly", {}),
        ("correct", {"repair": 10**6, "duration": 1}),
        ("correct", {"repair": 0, "duration": -1}),
        ("correct", {"repair": 0, "duration": float("nan")}),
        ("correct", {"repair": 0, "depot": True}),
        ("correct", {"repair": 20, "due": "soon"}),
        ("set_crew_count", {"count": 10**9}),
        ("set_option", {"key": "seed", "value": "1.5"}),
        ("move", {"plan": "", "job": 1, "crew": 1}),
        ("redo", {}),
    ):
        assert "fault in Reknit" not in client.attempt(do, **more)["refused"]
    assert client.view()["revision"] == revision


def test_bad_launches_are_explained(launch, tmp_path):
    with (
        socket.create_server(("127.0.0.1", 0)) as ours,
        pytest.raises(InputError, match="Cannot listen on port"),
    ):
        launch(port=ours.getsockname()[1])
    with pytest.raises(InputError, match="tiles= must be"):
        launch(tiles="https://tiles.example; script-src */{z}/{x}/{y}")
    with pytest.raises(InputError, match="There is no file"):
        launch({"network": "nothing.csv"})
    with pytest.raises(InputError, match="time_limit="):
        launch({"time_limit": -1.0})
