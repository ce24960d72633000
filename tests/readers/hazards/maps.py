"""Small networks, and rasters over them, in metres from the origin of `tests.readers.layers`."""

import numpy as np
import pytest

import reknit
from tests.readers.layers import UTM, layer, lines

rasterio = pytest.importorskip("rasterio")

EAST, NORTH = 500_000, 5_200_000
ROAD = "0 5, 100 5"


def tiff(cells, name="flood.tif", size=10, west=0, south=0, dtype="float32", scale=None, **profile):
    """A GeoTIFF whose first row is the northernmost. `cells` may have a first axis of bands."""
    bands = np.array(cells, dtype, ndmin=3)
    count, height, width = bands.shape
    placing = rasterio.Affine(size, 0, EAST + west, 0, -size, NORTH + south + size * height)
    profile = {"crs": UTM, "transform": placing} | profile
    with rasterio.open(name, "w", "GTiff", width, height, count, dtype=dtype, **profile) as file:
        file.write(bands)
        if scale:
            file.scales, file.offsets = [scale[0]], [scale[1]]
    return name


def box(west, east, south=-10, north=20):
    return f"POLYGON (({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))"


def areas(*spans, **columns):
    return layer([box(*span) for span in spans], **columns)


def read(sources, network=None, **options):
    """By default, one road of 100 m that takes 100 to rebuild."""
    network = lines(ROAD, duration=[100]) if network is None else network
    return reknit.Problem.from_frames(network, damage_from=sources, **options)


def work(*arguments, **options):
    return pytest.approx(read(*arguments, **options).edges.duration.tolist(), abs=1e-4)


def said(problem):
    return "\n".join(problem.notes)
