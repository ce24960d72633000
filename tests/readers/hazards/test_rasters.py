"""Rasters as people save them, and what is refused."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import reknit
from reknit import InputError, InputWarning
from reknit.readers.formats.raster import geotiff, grid
from reknit.readers.hazards import rasters, sketch
from tests.readers.hazards.maps import EAST, NORTH, ROAD, rasterio, read, said, tiff, work
from tests.readers.layers import UTM, lines, shapely

DEPTHS = [[0, 0, 0.2, 0.3, 0.5, 2, 0, 0, 1, 0]]
WKT = rasterio.CRS.from_string(UTM).to_wkt(version="WKT1_ESRI")
GRID = f"""ncols 10
nrows 1
xllcorner {EAST}
yllcorner {NORTH}
cellsize 10
NODATA_value 99
0 99 .2 0.3 0.5 2 0 0 1 0
"""


def ascii_grid(text=GRID, encoding="utf-8"):
    Path("flood.asc").write_bytes(text.encode(encoding))
    Path("flood.prj").write_text(WKT)
    return "flood.asc"


@pytest.mark.parametrize(("above", "share"), [(None, 50), (0.2, 40), (0.3, 30), (1, 10), (-1, 100)])
def test_cells_count_when_above_the_value_and_not_at_it(above, share):
    assert work(tiff(DEPTHS), above=above) == [share]


@pytest.mark.parametrize(
    ("cells", "profile"),
    [
        ([[9, 9, 0, 0, 1, 1, 1, 0, 0, 0]], {"nodata": 9, "dtype": "uint8", "compress": "lzw"}),
        ([[np.nan, np.inf, 0, 0, 1, 1, 1, 0, 0, 0]], {"BIGTIFF": "YES"}),
        ([[3.4028235e38, 0, 0, 0, 1, 1, 1, 0, 0, 0]], {"nodata": 3.4028234663852886e38}),
        ([[0, 135, 0, 0, 136, 200, 300, 0, 0, 999]], {"dtype": "int16", "scale": (0.01, -1), "nodata": 999}),
        ([[0, 0, 0, 0, 1, 1, 1, 0, 0, 0]], {"dtype": "uint8", "nbits": 1, "ENDIANNESS": "BIG"}),
        ([[[1] * 10], [[0] * 7 + [255] * 3]], {"dtype": "uint8", "alpha": "YES"}),
    ],
)
def test_no_data_masks_scale_and_offset(cells, profile):
    assert work(tiff(cells, **profile), above=0.35) == [30]


def test_the_share_with_no_data_is_said():
    assert "20% have no data" in said(read(tiff([[9, 9, 0, 0, 1, 1, 1, 0, 0, 0]], nodata=9)))


def test_a_raster_may_be_rotated_or_upside_down():
    assert work(tiff(np.array(DEPTHS).T, transform=rasterio.Affine(0, 10, EAST, 10, 0, NORTH))) == [50]
    assert work(tiff([*DEPTHS, [1] * 10], transform=rasterio.Affine(10, 0, EAST, 0, 10, NORTH))) == [50]


@pytest.mark.parametrize("west", [179.5, -180.5])
def test_across_the_antimeridian(west):
    tiff([[1, 0, 1, 1]], crs="EPSG:4326", transform=rasterio.Affine(0.25, 0, west, 0, -1, 0.5))
    road = [{"duration": 8, "wkt": "LINESTRING (179.5 0, -179.5 0)"}]
    assert work("flood.tif", road, crs="EPSG:4326") == [6]


def test_a_road_that_ends_at_the_waters_edge_is_dry():
    roads = lines("0 5, 20 5", "20 5, 60 5", "60 5, 80 5", duration=[1, 1, 1], crs="EPSG:4326")
    assert read(tiff(DEPTHS), roads).edges.duration.tolist() == [0, 1, 0]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (GRID + "CRS\nNOTES\n", "utf-8"),
        (GRID.upper().replace("\n", "\r\n"), "utf-8-sig"),
        (GRID.replace(".", ","), "utf-16"),
        (
            GRID.replace(f"xllcorner {EAST}", f"xllcenter {EAST + 5}").replace("cellsize 10", "dx 10\ndy 8"),
            "ascii",
        ),
    ],
)
def test_ascii_grids(text, encoding):
    assert work(ascii_grid(text, encoding), above=0.3) == [30]


def test_an_ascii_grid_is_placed_as_gdal_places_it():
    ascii_grid(f"NCOLS 3\nNROWS 2\nXLLCENTER {EAST + 13}\nYLLCENTER {NORTH + 9}\nCELLSIZE 40\n0 0 1\n1 0 0\n")
    with rasterio.open("flood.asc") as file:
        tiff(file.read(1), transform=file.transform)
    assert work("flood.asc") == read("flood.tif").edges.duration.tolist() == [pytest.approx(33)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GRID[:-3], "has 9 cells, but its header promises 1 rows of 10"),
        (GRID + "1", "has 11 cells"),
        (GRID.replace(" 2 ", " deep "), "row 1 of the grid, column 6: 'deep' is not a number"),
        (GRID.replace("cellsize 10\n", ""), "lacks cellsize"),
        (GRID.replace("cellsize 10", "cellsize 0"), "above 0"),
        (GRID.replace("nrows 1", "nrows 1000000000"), "the limit for an ASCII grid"),
    ],
)
def test_bad_ascii_grids(text, message):
    with pytest.raises(InputError, match=message):
        read(ascii_grid(text))


def test_the_files_beside_a_plain_tiff():
    with warnings.catch_warnings(action="ignore"):
        tiff(DEPTHS, crs=None, transform=None)
    with pytest.raises(InputError, match="does not say where on the Earth"):
        read("flood.tif")
    Path("flood.tfw").write_text(f"10\n0\n0\n-10\n{EAST + 5}\n{NORTH + 5}\n")
    with pytest.warns(InputWarning, match="no coordinate system"):
        assert work("flood.tif") == [50]
    Path("flood.prj").write_text("Projection UTM\nZone 32\nDatum WGS84\n")
    assert work("flood.tif", lines(ROAD, duration=[100], crs="EPSG:4326")) == [50]
    Path("flood.tif.aux.xml").write_text(
        '<PAMDataset><PAMRasterBand band="1"><NoDataValue>2.0E+00</NoDataValue><Scale>2</Scale>'
        "</PAMRasterBand></PAMDataset>"
    )
    assert work("flood.tif", above=0.5) == [30]


def test_bands_are_chosen_by_the_user():
    tiff([DEPTHS, [[1] * 10]])
    assert (work("flood.tif:1"), work("flood.tif:2")) == ([50], [100])
    for name, message in (("flood.tif", "has several bands"), ("flood.tif:3", "has no band '3'")):
        with pytest.raises(InputError, match=message):
            read(name)
    with pytest.raises(InputError, match="is a picture"):
        read(tiff([DEPTHS] * 3, dtype="uint8"))


def test_a_raster_that_covers_a_part_warns_until_another_has_the_rest():
    west, east = tiff([[1, 0, 0, 1]], "west.tif"), tiff([[1, 1, 0, 0, 0, 0, 0]], "east.tif", west=30)
    with pytest.warns(InputWarning, match="No raster covers 1 link from end to end"):
        assert work(west) == [20]
    assert work([west, east]) == [30]


def test_a_raster_that_misses_is_refused():
    with pytest.raises(InputError, match=r"misses the network altogether\. It spans 500000,5201000 to"):
        read(tiff(DEPTHS, south=1000))
    with pytest.raises(InputError, match="no data under any link"):
        read(tiff([[1] * 10, [7] * 10], nodata=7))


def test_doubtful_values_are_pointed_out():
    with pytest.warns(InputWarning, match="damages nothing: the cells under links hold 0 to 2,"):
        assert work(tiff(DEPTHS), above=30) == [0]
    assert "1 link damaged" in said(read(tiff([[0, 255] * 5], dtype="uint8")))


def test_a_file_that_is_cut_short():
    data = Path(tiff(np.ones((100, 100)), size=1)).read_bytes()
    for size in (6, len(data) // 2):
        Path("flood.tif").write_bytes(data[:size])
        with pytest.raises(InputError, match="damaged or cut short"):
            read("flood.tif")


@pytest.mark.parametrize(
    ("module", "limit"), [(grid, "MOST_CELLS"), (rasters, "MOST_CROSSINGS"), (geotiff, "BLOCK_BYTES")]
)
def test_limits_are_checked_before_any_cell_is_read(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 5)
    monkeypatch.setattr(geotiff, "Cells", None)
    with pytest.raises(InputError, match="the limit"):
        read(tiff(DEPTHS))


def test_only_windows_around_the_network_are_read_of_a_vast_raster():
    placing = rasterio.Affine(10, 0, EAST - 500_000, 0, -10, NORTH + 500_010)
    layout = {"tiled": True, "blockxsize": 512, "blockysize": 512, "sparse_ok": True, "compress": "lzw"}
    with rasterio.open(
        "vast.tif", "w", "GTiff", 200_000, 200_000, 1, UTM, placing, "float32", **layout
    ) as file:
        file.write(np.array(DEPTHS, "float32"), 1, window=((50_000, 50_001), (50_000, 50_010)))
    assert work("vast.tif") == [50]


VIRTUAL = """<VRTDataset rasterXSize="10" rasterYSize="1">
<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>
<VRTRasterBand dataType="Byte" band="1"><SimpleSource>
<SourceFilename relativeToVRT="1">other.tif</SourceFilename>
</SimpleSource></VRTRasterBand></VRTDataset>"""


@pytest.mark.parametrize("name", ["flood.vrt", "flood.tif"])
@pytest.mark.parametrize("text", [VIRTUAL, '<GDAL_WMS><Service name="TMS"></Service></GDAL_WMS>'])
def test_a_file_that_names_others_is_never_given_to_gdal(monkeypatch, name, text):
    tiff(DEPTHS, "other.tif")
    Path(name).write_text(text)
    monkeypatch.setattr(rasterio, "open", None)
    for options in ({"damage_from": name}, {"nodes": name}):
        with pytest.raises(InputError, match=name):
            reknit.Problem.from_frames(lines(ROAD), **options)


def test_gdal_does_not_open_a_mask_beside_the_raster():
    tiff([[0] * 10], "other.tif", dtype="uint8")
    tiff(DEPTHS)
    Path("flood.tif.msk").write_text(VIRTUAL)
    with rasterio.open("flood.tif") as file:
        assert not file.read_masks(1).any(), "left to itself, GDAL follows the mask to the other file"
    with pytest.warns(InputWarning, match="msk is not read"):
        assert work("flood.tif") == [50]


@pytest.mark.parametrize("name", ["GTIFF_DIR:1:flood.tif", "zip+file a!b.zip", "Río's.TIF"])
def test_a_files_name_is_no_instruction(name):
    Path(tiff(DEPTHS)).rename(name)
    assert work(name) == [50]


def test_the_sketch_is_in_the_networks_coordinates_with_holes_and_survives_json():
    cells = np.ones((10, 10))
    cells[3:7, 3:7] = 0
    problem = read(tiff(cells), lines("0 0, 100 100", crs="EPSG:4326"))
    (hazard,) = reknit.Problem.from_dict(problem.to_dict()).hazards
    shell, hole = (shapely.linearrings(hazard.outline[ring]) for ring in (0, 1))
    assert (hazard.name, shell.is_ccw, hole.is_ccw) == ("flood.tif", True, False)
    road = shapely.linestrings(problem.edges.geometry[0])
    assert road.intersection(shapely.Polygon(shell, [hole])).length / road.length == pytest.approx(
        0.6, abs=0.01
    )


def test_the_sketch_of_noise_is_small():
    noise = np.random.default_rng(0).random((400, 400)) > 0.5
    (hazard,) = read(tiff(noise, size=1), lines("0 0, 400 400")).hazards
    assert 100 < len(hazard.outline.points) <= sketch.OUTLINE_POINTS
