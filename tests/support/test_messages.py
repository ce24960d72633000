import ast
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import reknit
from reknit.app.views.controls import as_label
from reknit.cli.app import app
from reknit.support.errors import InputError
from reknit.support.messages import Message, as_flag, concerning, edge_named, flag, option, quoted, worded

SOURCE = Path(reknit.__file__).parent


def refusal(folder, name="roads.csv", **options):
    (folder / name).write_text("from,to,duration\nA,B,1\n")
    with pytest.raises(InputError) as caught:
        reknit.read(folder / name, **options)
    return caught.value


def test_each_front_end_has_its_own_word_for_an_option(tmp_path):
    error = refusal(tmp_path, rate=0)
    assert str(error) == f"{error}" == "rate= must be a number above 0, not 0."
    assert worded(error, as_flag) == "--rate must be a number above 0, not 0."
    assert worded(error, as_label) == "“Rate of work” must be a number above 0, not 0."


@pytest.mark.parametrize(
    ("keyword", "value", "python", "command", "page"),
    [
        (
            "from_",
            "Start node",
            "from_='Start node'",
            '--from "Start node"',
            "“Start node” for “One end of a link”",
        ),
        ("speed", 30, "speed=30", "--speed 30", "“30” for “Driving speed”"),
        (
            "travel",
            "straight",
            "travel='straight'",
            "--travel straight",
            "“Straight lines” for “Driving time”",
        ),
        ("nodes", None, "nodes=", "--nodes", "“People file”"),
        ("depots", None, "depots=", "--depot", "“Depots by name”"),
    ],
)
def test_an_option_can_be_named_with_a_value(keyword, value, python, command, page):
    message = Message(option(keyword, value))
    assert (message, worded(message, as_flag), worded(message, as_label)) == (python, command, page)


@pytest.mark.parametrize("text", ["--rate", "rate=", "{rate}", "{0} {", '["option", "rate", null]', "edge 1"])
@pytest.mark.parametrize("wording", [as_flag, as_label])
def test_a_users_own_text_is_never_reworded(tmp_path, text, wording):
    name = f"{text.replace(chr(34), '')}.csv"
    error = refusal(tmp_path, name, damage=text)
    assert f"{name} has no column {text!r}, given as " in worded(error, wording, lambda _: "High Street")
    assert Message(error).mentioned() == ["damage"]


def test_a_message_keeps_its_mentions_inside_another():
    inner = InputError(f"{edge_named('r1')}{concerning('depots')} needs {option('unit')}.")
    outer = InputError(f"Step 2: {quoted(inner)}")
    assert str(outer) == "Step 2: edge 'r1' needs unit=."
    assert worded(outer, as_flag, lambda edge: edge.key.upper()) == "Step 2: R1 needs --unit."
    assert Message(outer).mentioned("unnamed option") == ["depots"]


def test_errors_and_notes_keep_their_data_in_another_process(tmp_path):
    error = refusal(tmp_path, rate=0)
    notes = reknit.read(tmp_path / "roads.csv", start_date="2027-03-04").notes
    script = (
        "import pickle, sys; from reknit.support.messages import *; sent = pickle.load(sys.stdin.buffer); "
        "print([(worded(each, as_flag), Message(each).kind) for each in sent])"
    )
    sent = pickle.dumps([error, *notes])
    said = ast.literal_eval(subprocess.check_output([sys.executable, "-c", script], input=sent).decode())
    assert ("--rate must be a number above 0, not 0.", None) in said
    assert ("Durations are taken to be days; --unit gives another unit.", None) in said
    assert "all destroyed" in [kind for _, kind in said]


def library_nodes():
    """Every node of the source's syntax trees, but for the command's and the wording of flags."""
    for path in sorted(SOURCE.rglob("*.py")):
        name = path.relative_to(SOURCE).as_posix()
        if not name.startswith(("cli/", "support/messages.py")):
            yield from ((name, node) for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def test_no_string_of_the_library_names_a_flag():
    nodes = list(library_nodes())
    docstrings = {node.value for _, node in nodes if isinstance(node, ast.Expr)}
    texts = [
        (name, node) for name, node in nodes if isinstance(node, ast.Constant) and node not in docstrings
    ]
    named = [
        f"{name}:{text.lineno}" for name, text in texts if re.search(r"(?<![\w!-])--[a-z]", str(text.value))
    ]
    assert not named, "name an option with reknit.support.messages.option"


def test_every_option_that_a_message_names_exists():
    commands = typer.main.get_command(app).commands.values()
    flags = {word for command in commands for one in command.params for word in one.opts}
    keywords = {
        node.args[0].value
        for _, node in library_nodes()
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") in ("option", "concerning")
        and isinstance(node.args[0], ast.Constant)
    }
    assert len(keywords) > 30
    assert {keyword for keyword in keywords if flag(keyword) not in flags or "-" in keyword} == set()
