"""An option is declared once. These tests name whatever else has to follow a new declaration."""

import inspect

import pytest
import typer

import reknit
from reknit.app.project.records import ROLES, Rules, SearchSettings
from reknit.app.views.controls import CONTROLS
from reknit.cli.app import app
from reknit.planning.options import SOLVE_OPTIONS, WORK_OPTIONS
from reknit.readers.options import READ_OPTIONS
from reknit.support.messages import flag


@pytest.mark.parametrize(
    ("function", "declared"),
    [
        (reknit.read, READ_OPTIONS),
        (reknit.solve, SOLVE_OPTIONS),
        (reknit.evaluate, WORK_OPTIONS),
    ],
)
def test_python_and_the_command_take_the_same_options(function, declared):
    parameters = inspect.signature(function).parameters
    assert declared.keys() <= parameters.keys()
    command = typer.main.get_command(app).commands["evaluate" if function is reknit.evaluate else "solve"]
    assert set(map(flag, declared)) <= {word for one in command.params for word in one.opts}
    for key, option in declared.items():
        assert parameters[key].default == (None if option.default == () else option.default), key


def test_the_help_of_read_describes_every_keyword_in_pythons_words():
    assert all(f"\n    {key}: " in reknit.read.__doc__ for key in READ_OPTIONS)
    assert "the opposite of damage=." in " ".join(reknit.read.__doc__.split())


def test_the_app_offers_every_option_of_reading():
    assert READ_OPTIONS.keys() - {each.key for each in CONTROLS} <= {*ROLES, "layer"}


def test_a_project_can_store_every_option_of_solve():
    stored = SearchSettings.model_fields | Rules.model_fields
    assert SOLVE_OPTIONS.keys() - stored.keys() == {"crews", "initial_solution"}
