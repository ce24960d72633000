"""Options that are given more than once."""

import json
from pathlib import Path

import pytest

pytest.importorskip("shapely")

ROAD = ["solve", "road.csv", "--crs", "local", "--depot=0,5", "--json"]


@pytest.fixture(autouse=True)
def maps(folder):
    Path("road.csv").write_text('hours,wkt\n4,"LINESTRING (0 5, 40 5)"\n')
    Path("calls.csv").write_text("x,y,hours\n5,5,0.5\n")
    for name, cells in ("a", "0.2 0.5 0 0"), ("b", "0 0.5 0.2 0"), ("c", "0 0 0.1 0.25"):
        Path(name).write_text(f"ncols 4\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 10\n{cells}\n")


def words(text):
    return [
        word
        for part in text.split()
        for word in (part.split("=") if "=" in part else ["--damage-from", part])
    ]


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("a --above=0.3 c --above=0", 3),
        ("--above=0.3 a --above=0 c", 3),
        ("a b --above=0.3", 1),
        ("--above=0.3 a b", 1),
        ("a --above=0.3 --above=0.3", 1),
        ("calls.csv a b --above=0.3 c --classes=0.25", 2 + 0.5),  # The call is from a dry stretch.
        ("a --above=0.3 b --above=0.3 c", 3),
    ],
)
def test_a_threshold_goes_with_its_own_files(run, text, hours):
    result = run(*ROAD, *words(text))
    assert json.loads(result.out)["value"] == pytest.approx(hours), result.err
    assert "given once" not in result.err


def test_one_threshold_between_two_rasters_holds_for_both_and_says_so(run):
    result = run(*ROAD, *words("a --above=0.3 b"))
    assert json.loads(result.out)["value"] == pytest.approx(1)
    assert "holds for 'b' too" in " ".join(result.err.split())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a --above=0.3 --above=0.5", "--above 0.5 has no file of its own"),
        ("a --above=deep b --above=0", "--above must be a number"),
        ("--nodes=a.csv --nodes=b.csv", "--nodes is given more than once: 'a.csv', 'b.csv'"),
        ("--rate=1 --rate=2", "--rate is given more than once"),
    ],
)
def test_input_is_never_dropped(run, text, message):
    result = run(*ROAD, *words(text))
    assert result.status == 2
    assert message in " ".join(result.err.split())


def test_a_setting_of_the_search_can_be_overridden_and_any_option_said_twice(run):
    result = run(*ROAD, *words("--seed=1 --seed=2 --rate=2 --rate=2.0"))
    assert [json.loads(result.out)[key] for key in ("seed", "value")] == [2, 2]
    assert "--seed is given more than once" in result.err
    assert "--rate is given" not in result.err
