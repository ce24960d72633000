"""The project folder: nothing that was saved is lost, whatever ends the app."""

import json
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from http.client import HTTPException
from pathlib import Path

import pytest

from reknit import InputError
from reknit.app.launch import App
from tests.app.town import Client
from tests.readers.formats.test_opendss import shipped_feeder


def start(*words):
    command = [sys.executable, "-m", "reknit", "app", *words, "--project", "project", "--no-browser"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    return process, Client(process.stdout.readline().strip())


@pytest.mark.slow
@pytest.mark.unix
def test_a_kill_in_the_middle_of_edits_loses_none_that_was_answered(launch, town):
    words = [town["roads"], "--nodes", town["places"], "--depot", "0", "--crews", "2", "--seed", "7"]
    process, client = start(*words)
    answered, enough = [], threading.Event()

    def edit_on():
        with suppress(OSError, HTTPException):
            for duration in range(1, 10_000):
                client.edit("correct", repair=1, duration=duration)
                answered.append(duration)
                if duration == 20:
                    enough.set()

    with process:
        editor = threading.Thread(target=edit_on)
        editor.start()
        enough.wait(200)
        process.kill()
        editor.join()

    process, client = start(*words)
    with process:
        try:
            kept = client.ask("about/1")["duration"]
            assert kept - answered[-1] in (0, 1)
            view = client.edit("undo")
            assert client.ask("about/1")["duration"] == kept - 1
            assert len(view["crews"]) == 2
            assert {each["key"]: each["value"] for each in view["controls"]}["seed"] == "7"
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        assert "Traceback" not in process.stderr.read()
    assert not list(Path("project").rglob(".reknit-*"))


def test_a_change_that_cannot_be_saved_is_not_made(launch, arguments, monkeypatch):
    client = launch(arguments)
    saved, replace = Path("project/project.json").read_bytes(), Path.replace

    def full(draft, target):
        if target.name == "project.json":
            raise OSError(28, "No space left on device")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", full)
    assert "No space left" in client.attempt("correct", repair=1, duration=99)["refused"]
    assert client.ask("about/1")["duration"] == 3
    assert Path("project/project.json").read_bytes() == saved


def test_the_plan_its_proof_and_the_marks_are_there_after_a_new_launch(launch, arguments):
    client = launch(arguments | {"crews": "1", "time_limit": 1e6})
    key = client.planned()["plan"]["key"]
    client.edit("keep")
    client.edit("set_now", plan=key, now="5")
    before, plan = client.edit("mark", plan=key, job=1, state="under way", left=2), client.plan()
    assert plan["status"] == "optimal"
    client = launch()
    after = client.settled()
    assert client.plan() == plan
    assert (after["kept"], after["parts"]["board"]) == (["1 crew"], before["parts"]["board"])


def test_the_project_no_longer_needs_the_users_files(launch, arguments, town):
    launch(arguments)
    for path in town.values():
        Path(path).unlink()
    assert launch().view()["canPlan"]


def test_a_feeders_files_in_the_folder_above_are_copied_too(launch):
    launch({"network": shipped_feeder()})
    shutil.rmtree("cases")
    cache = (app := launch().app).session.cache
    assert cache.prepared(app.session.project.state.inputs).problem.edges.duration.tolist() == [2000]


def test_new_arguments_keep_the_corrections_of_the_same_network_only(launch, arguments, town):
    launch(arguments).edit("correct", repair=1, duration=99)
    client = launch(arguments | {"crews": "4"})
    assert (client.ask("about/1")["duration"], len(client.view()["crews"])) == (99, 4)
    Path(town["roads"]).write_text("from,to,duration\n0,1,2\n1,2,5\n")
    client = launch({"network": town["roads"]})
    assert client.ask("about/1")["duration"] == 5
    client.edit("undo")
    assert client.ask("about/1")["duration"] == 99


def test_a_change_from_a_tab_that_is_behind_is_refused(launch, arguments):
    one = launch(arguments)
    other = Client(one.app.address)
    other.view()
    one.edit("correct", repair=1, duration=7)
    assert other.attempt("correct", repair=1, duration=8)["conflict"]
    assert one.ask("about/1")["duration"] == 7


def test_a_folder_is_refused_if_it_is_open_or_someone_elses_or_newer_or_damaged(launch, tmp_path, town):
    launch()
    with pytest.raises(InputError, match="Another Reknit app"):
        App(tmp_path / "project", {})
    with pytest.raises(InputError, match="holds other files"):
        App(tmp_path, {})
    launch.end()
    for text, cause in (json.dumps({"format": "reknit-project/2"}), "newer Reknit"), ("{", "not JSON"):
        Path("project/project.json").write_text(text)
        with pytest.raises(InputError, match=cause):
            launch()
        assert Path("project/project.json").read_text() == text
