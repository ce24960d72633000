"""Which values of rasters and polygons count as damage, and what is said of them."""

from pathlib import Path

import pytest

import reknit
from reknit import InputError, InputWarning
from tests.readers.hazards.maps import ROAD, areas, rasterio, read, said, tiff, work
from tests.readers.layers import lines, points

QUARTERS = (0, 25), (25, 50), (50, 75), (75, 100)


def row(*cells, name="flood.tif", **more):
    """Four cells, each over a quarter of the road."""
    return tiff([cells], name, size=25, **more)


def test_the_values_under_the_links_are_said():
    assert "the cells under links hold 0 to 1.25." in said(read(tiff([[9] * 10, [0, 0.5, 1.25] * 3 + [0]])))


@pytest.mark.parametrize("classes", [1, "1", [1, 7], "7, 1", [[1]]])
def test_classes_are_chosen_and_else_pointed_out(classes):
    source = row(0, 1, 252, 253, dtype="uint8")
    assert work(source, classes=classes) == [25]
    with pytest.warns(InputWarning, match="values are 0, 1, 252, 253.*classes='1'"):
        assert work(source) == [75]


@pytest.mark.parametrize(
    ("cells", "message"),
    [((7.4, 7.4, 7.5, 7.5), "above the sea"), ((0, 0, 7.4, 31), "above the sea"), ((0, 1, 20, 50), "unit")],
)
def test_values_that_are_hardly_depths_in_metres(cells, message):
    with pytest.warns(InputWarning, match=message):
        read(row(*cells), above=0.3)
    assert work(row(*cells), above=7.45) != [0]


@pytest.mark.parametrize("where", ["band", "tag", "name", "beside"])
@pytest.mark.parametrize(("unit", "cells"), [("cm", (0, 10, 30, 31)), ("Feet", (0, 0.5, 0.9, 1))])
def test_a_stated_unit_is_converted_to_metres(where, unit, cells):
    with rasterio.open(row(*cells), "r+") as file:
        if where == "band":
            file.units = [unit]
        elif where == "tag":
            file.update_tags(UNITS=unit)
        elif where == "name":
            file.descriptions = [f"Depth ({unit})"]
    if where == "beside":
        Path("flood.tif.aux.xml").write_text(f'<PAMRasterBand band="1"><UnitType>{unit}</UnitType>')
    assert work("flood.tif", above=0.3) == [25]
    assert f"converted from {unit!r}" in said(read("flood.tif"))


def test_a_unit_that_names_a_datum_is_pointed_out():
    with rasterio.open(row(0.9, 1.1, 1.2, 1.2), "r+") as file:
        file.units = ["m AMSL"]
    with pytest.warns(InputWarning, match="above the sea"):
        read("flood.tif", above=0.3)


def test_another_unit_is_only_shown():
    with rasterio.open(row(0, 0.1, 0.2, 0.5), "r+") as file:
        file.units = ["cm/s"]
    assert work("flood.tif", above=0.3) == [25]
    assert "0 to 0.5 (cm/s)" in said(read("flood.tif"))


@pytest.mark.parametrize(
    ("fill", "profile"),
    [
        (1e20, {}),
        (2147483647, {"dtype": "int32"}),
        (255, {"dtype": "uint8"}),
        (65535, {"dtype": "uint16", "scale": (0.5, 0)}),
    ],
)
def test_a_fill_value_is_neither_damage_nor_people(fill, profile):
    source = row(0, 1, fill, 0, **profile)
    with pytest.warns(InputWarning, match="taken for no data, not for damage"):
        assert work(source, above=0.3) == [25]
    with pytest.warns(InputWarning, match="taken for no data, not for people"):
        weight = reknit.Problem.from_frames(lines(ROAD, duration=[1]), source).nodes.weight
    assert weight[0] == (0.5 if "scale" in profile else 1)
    assert not weight[1] > 0


def test_a_usual_fill_value_among_others_of_its_size_counts():
    assert work(row(0, 200, 255, 300), above=250) == [50]
    with pytest.warns(InputWarning, match="cells of 255 count as damage"):
        assert work(row(0, 20, 200, 255), above=30) == [50]


def test_a_density_of_people_is_pointed_out():
    with rasterio.open(row(1, 2, 3, 4), "r+") as file:
        file.units = ["people/km2"]
    with pytest.warns(InputWarning, match="Multiply a density"):
        reknit.Problem.from_frames(lines(ROAD, duration=[1]), "flood.tif")


@pytest.mark.parametrize(
    ("column", "options", "share"),
    [
        ({"depth": [0, 0, 0.1, 1.5]}, {}, 50),
        ({"Max depth": [0, 0, 0.1, 1.5]}, {"above": 0.3}, 25),
        ({"Depth in March": [0, 0, 0.1, 1.5]}, {"above": 0.3}, 25),
        ({"Depth (in)": [0, 1, 11, 12]}, {"above": 0.3}, 25),
        ({"depth_cm": [0, 10, 30, 150]}, {"above": 0.3}, 25),
        ({"depth": [0, 1, 0.1, 1.5], "damage": [1, 1, 1, 0.2]}, {"above": 0.3}, 30),
        ({"h": [0, 0, 0.1, 1.5]}, {"above": 0.3, "damage": "h"}, 25),
        ({"gridcode": [1, 2, 3, 3]}, {"classes": "1,3"}, 75),
        ({"depth": ["low", "low", "high", "high"]}, {"grades": "low=0,high=1"}, 50),
    ],
)
def test_polygons_have_values(column, options, share):
    assert work(areas(*QUARTERS, **column), **options) == [share]


def test_depths_that_cannot_be_used_are_pointed_out():
    with pytest.warns(InputWarning, match="Likely columns: 'depth'"):
        assert work(areas((0, 25), depth=["0.5 to 1"])) == [25]
    with pytest.warns(InputWarning, match="row 1: a blank 'depth' counts"):
        assert work(areas((0, 25), (25, 50), depth=[0, None])) == [25]
    with pytest.raises(InputError, match="Name one of The damage with damage="):
        read(areas((0, 25), min_depth=[0], max_depth=[1]), above=0.3)


def test_each_file_may_have_its_own_threshold():
    depth, water = row(0.2, 0.5, 0, 0), row(0, 0, 1, 9, name="water.tif")
    assert work([depth, water], above=[0.3, 5]) == [50]
    assert work([depth, water], above=0.3, classes=[None, "1"]) == [50]
    assert work([depth, water], above=[None, 1]) == [75]
    assert work([depth, areas((75, 100), DN=[0.1])], above=0.3) == [50]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"above": [1]}, "above= has 1 value, but damage_from= has 2 files"),
        ({"above": [0.3, 0.3]}, "above= is for rasters"),
        ({"above": 0.3, "classes": 1}, "Give a file only one"),
        ({"above": 0.3, "classes": ["0.5", None]}, "no file of damage_from= takes it"),
        ({"classes": "water"}, "must list numbers"),
        ({"above": [0.3, "deep"]}, "must be a number"),
        ({"nodes": ["a.csv", "b.csv"]}, "one file, not a list of files"),
    ],
)
def test_a_setting_that_cannot_be_used_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        read([row(0.2, 0.5, 0, 0), points("90 5")], **options)
