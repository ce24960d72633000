"""What a column of damage means, and names that a Shapefile has cut."""

import pytest

from reknit.readers import describe
from tests.readers.samples import read, refused, warns


def work(column, cells, **options):
    rows = "".join(f"{at},{at + 1},10,{cell}\n" for at, cell in enumerate(cells))
    return read(f"from,to,days,{column}\n{rows}", **options).edges.duration.tolist()


@pytest.mark.parametrize("column", ["passable", "in_service", "IsOpen", "operational", "not_damaged"])
@pytest.mark.parametrize("cells", [("yes", "no"), ("True", "False"), (1, 0), ("100%", "0%")])
def test_a_column_that_says_what_works(column, cells):
    assert work(column, cells, intact=column) == [0, 10]
    with refused(f"intact={column!r}"):
        work(column, cells, damage=column)


@pytest.mark.parametrize("column", ["flooded", "impassable", "out_of_service"])
def test_a_column_that_says_what_does_not(column):
    assert work(column, ["yes", "no"], damage=column) == [10, 0]
    with refused(f"damage={column!r}"):
        work(column, ["yes", "no"], intact=column)


def test_words_that_speak_for_themselves_are_not_turned_round():
    assert work("passable", ["open", "closed", 0.75], intact="passable") == [0, 10, 2.5]
    assert work("passable", ["open", "closed"], damage="passable") == [0, 10]
    assert work("passable", ["yes", "no"], damage="passable", grades="yes=0,no=1") == [0, 10]
    assert work("passable", ["yes", ""], intact="passable", missing_damage=1) == [0, 10]


@pytest.mark.parametrize(
    "grades",
    [
        "Destroyed=1,Badly hit=0.5,Fine=0",
        "destroyed = 100%; badly  hit=0,5; *=0",
        {"Destroyed": 1, "Badly hit": 0.5, "Fine": 0},
    ],
)
def test_grades(grades):
    assert work("damage", ["Destroyed", "Badly hit", "Fine"], grades=grades) == [10, 5, 0]


def test_classes_as_grades():
    assert work("damage", [0, "2.0", 3], grades="0=0,1=0.1,2=0.4,3=1") == [0, 4, 10]


def test_words_without_a_grade_are_listed():
    cells = ["No visible damage", "Destroyed", "Possibly damaged"]
    with refused("row 2", "grades=", *map(repr, cells)):
        work("damage", cells)
    with refused("row 4", "Add 'Possibly damaged' to grades="):
        work("damage", cells, grades="Destroyed=1")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"grades": "Destroyed"}, "must give"),
        ({"grades": "Destroyed=2"}, "from 0 to 1"),
        ({"grades": "a=1,A=0"}, "two meanings"),
        ({"grades": "a=1"}, "needs a column"),
        ({"damage": "state", "intact": "state"}, "opposites"),
    ],
)
def test_options_that_cannot_be_used(options, words):
    with refused(words):
        work("state", ["a"], **options)


def test_without_a_damage_column_all_is_destroyed_and_that_is_said():
    assert "every link is taken as destroyed" in " ".join(describe(read()))
    for column, cells, flag in (
        ("damage_gra", ["Destroyed", "None"], "damage="),
        ("survey", ["Highly Damaged", "Fine"], "damage="),
        ("passable", ["yes", "no"], "intact="),
    ):
        with warns(f"every link is taken as destroyed.*{flag}{column!r}"):
            assert work(column, cells) == [10, 10]
        assert work(column, cells, damage="none") == [10, 10]


def test_names_cut_to_ten_letters():
    problem = read("from,to,length,repair_hou,damage_fra\nA,B,900,4,0.5\n", "id,inhabitant\nB,7\n")
    assert (problem.edges.duration.tolist(), problem.unit, problem.nodes.weight[1]) == ([2], "hours", 7)
    assert work("damage_per", [50, 5]) == [5, 0.5]
    assert work("washout_sh", [0.5], damage="washout_share") == [5]
    assert read("from,to,length,constructi\nA,B,900,1987\n").edges.duration.tolist() == [900]


@pytest.mark.parametrize(
    "column",
    [
        *("Damaged (yes/no)", "Blocked? (Yes or No)", "flooded_or_not", "washed_out", "flood_loss"),
        *("damage_out_of_1", "service_cut", "needs_service", "active_landslide", "loss_of_service"),
    ],
)
def test_names_that_only_seem_to_read_backwards(column):
    assert work(column, [0, 1], damage=column) == [0, 10]


@pytest.mark.parametrize("column", ["flood_free", "Passable (yes/no)", "open_to_traffic", "no_damage"])
def test_more_names_that_say_what_works(column):
    assert work(column, [1, 0], intact=column) == [0, 10]
    with refused("intact="):
        work(column, [1, 0], damage=column)


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("state", ["Ohio", "Iowa"]),
        ("block", [12, 14]),
        ("service", ["driveway", "alley"]),
        ("grade", [0.02, 0.05]),
        ("name", ["Flood Lane", "High Street"]),
        ("opened", [1970, 1988]),
    ],
)
def test_ordinary_columns_are_not_offered_as_damage(column, cells):
    assert work(column, cells) == [10, 10]
