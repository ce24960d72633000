"""Files' roles, by their content. The names say nothing, unless a test is about them."""

from pathlib import Path

import pytest

from reknit.readers.contents import open_choices
from reknit.readers.roles import guess_roles, holds_depths

GRID = "ncols 3\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 10\n"
LINE = '"LINESTRING (0 0, 1 1)"\n'
FILES = {
    "roads": ("from,to,length\na,b,1\nb,c,2\nc,d,3\n", "network"),
    "villages": ("name,lon,lat\nAsh,1,1\nElm,1,2\nOak,2,2\n", "nodes"),
    "sites": ("id,lon,lat\nD1,1,1\n", "depots"),
    "clinics": ("name,lon,lat\n" + "".join(f"Health post {at},1,{at}\n" for at in range(9)), "depots"),
    "breaks": ("pipe,repair_hours\n101,4\n", "damage_from"),
    "reports": ("lon,lat,status\n1,1,blocked\n1,2,open\n", "damage_from"),
    "closed streets": ("street\nQuay Street\n", "damage_from"),
    "closed links": ("from,to,hours\na,b,3\n", "damage_from"),
    "outline": ('wkt\n"POLYGON ((0 0, 1 0, 1 1, 0 0))"\n', "damage_from"),
    "depths": (GRID + "0 0.4 2.5\n", "damage_from"),
    "mask": (GRID + "0 255 255\n", "damage_from"),
    "roster": ("name,hours,skills\nNorth,07:00-19:00,digger\n", "roster"),
    "pairs": ("from,to,due\na,c,5\n", "pairs"),
}


def written(folder, *texts):
    paths = [folder / f"{at}.txt" for at in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    return paths


def roles(paths, filled=()):
    return [guess.role for guess in guess_roles(paths, filled)]


@pytest.mark.parametrize("order", [1, -1])
def test_files_that_come_together_are_told_apart(tmp_path, order):
    texts, expected = zip(*list(FILES.values())[::order], strict=True)
    assert roles(written(tmp_path, *texts)) == list(expected)


def test_a_role_that_is_filled_goes_to_no_other_file(tmp_path):
    paths = written(tmp_path, "wkt\n" + LINE, FILES["villages"][0])
    assert roles(paths) == ["network", "nodes"]
    assert roles(paths, {"network", "nodes"}) == ["damage_from", "depots"]


def test_rasters_of_people_depths_and_classes(tmp_path):
    people, depths, classes = written(tmp_path, GRID + "0 12.5 340\n", GRID + "0 0.4 2\n", GRID + "0 1 2\n")
    assert roles([people, depths]) == ["nodes", "damage_from"]
    assert (holds_depths(depths), holds_depths(classes)) == (True, False)
    # Few people in each cell look like depths, so the name decides.
    assert roles([depths.rename(tmp_path / "population.asc")]) == ["nodes"]


def test_a_file_that_cannot_be_read_is_left_for_the_reader_to_explain(tmp_path):
    (tmp_path / "a.gpkg").write_bytes(b"SQLite format 3\0 cut short")
    assert guess_roles([tmp_path / "a.gpkg"]) == [("network", "not recognised")]


def test_all_open_columns_are_found_at_once(tmp_path):
    roads, places = written(
        tmp_path, "from,to,u,v,length,time\n,,a,b,5,1\nx,y,b,c,6,2\n", "id,people,households\na,4,1\n"
    )
    found = open_choices(str(roads), str(places), {})
    assert [each.keys for each in found] == [("from_", "to"), ("duration",), ("weight",)]
    assert found[0].answers == [
        (("u", "v"), "such as a to b"),
        (("from", "to"), "such as x to y; blank in 1 of 2 rows"),
    ]
    given = {"from_": "u", "to": "v", "travel": "time", "weight": "people"}
    assert open_choices(str(roads), str(places), given) == []
    (odd,) = written(tmp_path, "left,right,size\na,b,1\n")
    assert [each[1:] for each in open_choices(str(odd), None, {})] == [
        (("from_", "to"), []),
        (("duration",), []),
    ]


def test_real_files(tmp_path):
    real = Path(__file__).parents[2].parent / "shared" / "data" / "real"
    if not real.is_dir():
        pytest.skip("The real files are not in ../shared.")
    cases = {
        "quelimane-destinations.gpkg": "depots",
        "quelimane-origins.gpkg": "nodes",
        "quelimane-flood.tif": "damage_from",
        "net3.inp": "network",
    }
    for at, name in enumerate(cases):
        (tmp_path / f"{at}{Path(name).suffix}").write_bytes((real / name).read_bytes())
    assert roles(sorted(tmp_path.iterdir())) == list(cases.values())
