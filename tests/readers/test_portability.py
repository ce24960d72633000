"""What the formats' specifications allow, and what other systems do differently."""

import sys
import zipfile

import geopandas
import pytest
import shapely

import reknit
from reknit.readers.formats.files import File
from reknit.readers.formats.parquet import read_parquet

LINES = [shapely.LineString([(0, 50), (0, 50.1)]), shapely.LineString([(0, 50.1), (0.1, 50.1)])]


@pytest.mark.parametrize(
    "shape", [LINES[0], shapely.MultiLineString(LINES), shapely.Point(0, 50), shapely.box(0, 50, 1, 51)]
)
def test_geoparquet_with_geoarrow_shapes(tmp_path, shape):
    frame = geopandas.GeoDataFrame({"duration": [1, 2]}, geometry=[shape, None], crs=4326)
    frame.to_parquet(tmp_path / "shapes.parquet", geometry_encoding="geoarrow", write_covering_bbox=True)
    table = read_parquet(File(tmp_path / "shapes.parquet"))
    assert (table.geometry.tolist(), list(table.columns)) == ([shape, None], ["duration"])


def test_a_layer_whose_name_the_file_system_cannot_spell(tmp_path, monkeypatch):
    geopandas.GeoDataFrame({"duration": [1, 2]}, geometry=LINES, crs=4326).to_file(tmp_path / "roads.shp")
    with zipfile.ZipFile(tmp_path / "city.zip", "w") as archive:
        for part in tmp_path.glob("roads.*"):
            archive.write(part, f"Łódź{part.suffix}")
    monkeypatch.setattr(sys, "getfilesystemencoding", lambda: "ascii")
    assert len(reknit.read(tmp_path / "city.zip", layer="__d_", depots=["0,50"]).edges) == 2
