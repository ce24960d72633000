"""Draw the example's invented district: its streets, its flood map, its people and its reported blockages.

python scripts/make_district.py [FOLDER]

Everything is laid out in metres from the district's south-west corner, and saved in longitude and latitude.
"""

import json
import math
import sys
from itertools import cycle, pairwise
from pathlib import Path

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter
from shapely.ops import substring

WIDTH, HEIGHT = 7200, 4800
WEST, SOUTH = 147.30, -41.80
DEGREES = np.array([1 / (111_320 * math.cos(math.radians(SOUTH))), 1 / 111_060])
PROJECTION = (
    'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],'
    'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]\n'
)

RIVER = "-300 3300, 700 3350, 1400 2700, 2100 2950, 2800 2500, 3500 2350, 4200 2500, "
RIVER += "4800 1900, 5500 2100, 6200 1500, 7500 1300"
CREEK = "2500 -300, 2250 600, 2600 1200, 2450 1900, 2800 2500"
# Name, class and course.
ROADS = [
    (
        "Valley Road",
        "primary",
        "300 4150, 1200 3900, 2200 3650, 3000 3150, 3600 3000, 4400 3050, 5200 2750, 6100 2300, 6950 2150",
    ),
    (
        "South Bank Road",
        "secondary",
        "350 2500, 1100 2150, 1900 2200, 2800 1900, 3600 1800, 4300 1600, 5100 1350, 5900 1000, 6900 650",
    ),
    (
        "Castle Street",
        "primary",
        "3900 4550, 3700 3800, 3560 3000, 3540 2350, 3620 1700, 3850 1000, 3950 300",
    ),
    ("Mill Road", "tertiary", "1150 4500, 1020 3800, 900 3100, 950 2400, 1150 1600, 1050 800"),
    ("Ferry Road", "tertiary", "5750 3950, 5800 3100, 5850 2300, 5700 1600, 5750 1000, 5600 350"),
    (
        "Ridge Road",
        "tertiary",
        "1000 4350, 2000 4500, 2900 4200, 3800 4250, 4800 4000, 5900 3750, 6600 3100, 6600 2100",
    ),
    ("Orchard Road", "tertiary", "900 1000, 1800 850, 2500 900, 3200 700, 4000 750, 4800 500, 5800 600"),
    ("Quarry Lane", "unclassified", "2450 4450, 2350 3900, 2150 3500, 2000 3150"),
    ("Marsh Lane", "unclassified", "4750 4100, 4850 3400, 4800 2800, 4900 2350, 5300 2400, 5900 2050"),
    ("Creek Lane", "unclassified", "1750 2550, 1850 2100, 2150 1550, 1950 1200, 1850 750"),
    ("Meadow Lane", "unclassified", "4450 2000, 4550 1400, 4450 1000, 4600 450"),
]
# The middle, the width and height, the turn of the streets in degrees, a block's side, and the people.
SETTLEMENTS = [
    ((3600, 3050), (1750, 1250), 4, 190, 5200),
    ((3650, 1800), (1500, 950), -9, 190, 3100),
    ((1000, 3750), (750, 700), -14, 180, 850),
    ((1150, 2200), (800, 620), 12, 180, 700),
    ((5800, 2450), (950, 750), -24, 180, 1300),
    ((5750, 1200), (800, 720), -18, 180, 900),
    ((2450, 850), (900, 480), 3, 180, 450),
]
WORDS = """
Acacia Albert Alder Anchor Ash Baker Barley Beech Bell Birch Boat Brewery Cedar Chapel Cherry Church Clover
Cooper Corn Dairy Dove Elm Fern Forge Garden Granary Hawthorn Hazel Heron High Holly Hop Ivy King Lark
Laurel Lime Maple Market Mason Myrtle Oak Otter Park Pear Pine Plover Poplar Queen Reed Rose Rowan School
Spring Station Swan Tanner Teal Thistle Vine Walnut Water Weaver Wharf Wheat Willow Wool Wren Yew
"""
# What was found, on which road, near where, and the hours to clear it.
BLOCKAGES = [
    ("Landslide", "Ridge Road", (5200, 3900), 9),
    ("Fallen trees", "Ridge Road", (1700, 4450), 2),
    ("Debris against the piers", "Castle Street Bridge", (3540, 2380), 6),
    ("Culvert washed out", "Orchard Road", (4300, 650), 4),
    ("Power line down", "Mill Road", (1120, 1500), 1.5),
]


def curve(course: str) -> shapely.LineString:
    """A smooth line near these points, by cutting its corners again and again."""
    points = np.array([pair.split() for pair in course.split(",")], float)
    for _ in range(3):
        cut = np.stack(
            [0.75 * points[:-1] + 0.25 * points[1:], 0.25 * points[:-1] + 0.75 * points[1:]], axis=1
        )
        points = np.vstack([points[0], cut.reshape(-1, 2), points[-1]])
    return shapely.linestrings(points).simplify(2)


def side_streets(random, roads, water):
    """A bent grid for each settlement, less what is in the water or runs beside a main road."""
    words, main = cycle(random.permutation(WORDS.split())), shapely.union_all([line for *_, line in roads])
    beside, banks = main.buffer(55), water.buffer(85)
    for middle, size, degrees, block, _ in SETTLEMENTS:
        cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        for axis, kind in enumerate(("Street", "Avenue" if size[0] > 1000 else "Lane")):
            for offset in np.arange(-size[1 - axis] / 2 + block / 3, size[1 - axis] / 2, block):
                half = size[axis] / 2 * math.sqrt(1 - (2 * offset / size[1 - axis]) ** 2)
                along = np.linspace(-half * random.uniform(0.85, 1.15), half * random.uniform(0.85, 1.15), 9)
                across = offset + random.uniform(-20, 20) + 28 * np.sin(along / 330 + offset / 500)
                x, y = (across, along) if axis else (along, across)
                line = shapely.linestrings(middle[0] + cos * x - sin * y, middle[1] + sin * x + cos * y)
                name = f"{next(words)} {kind}"
                for part in shapely.get_parts(line.difference(banks)):
                    if part.length > block and part.intersection(beside).length < 0.45 * part.length:
                        yield name, "residential", part


def links(roads, water):
    """The roads from junction to junction, with each bridge on its own.

    Loose ends and islands are left out.
    """
    every, pieces = [line for *_, line in roads], []
    for at, (name, kind, line) in enumerate(roads):
        others = shapely.union_all(every[:at] + every[at + 1 :])
        junctions, crossings = (
            [
                line.project(point)
                for point in shapely.points(shapely.get_coordinates(line.intersection(shape)))
            ]
            for shape in (others, water)
        )
        banks = [crossing + side for crossing in crossings for side in (-45, 45)]
        cuts = sorted({0, line.length, *junctions, *banks})
        for low, high in pairwise(cuts):
            is_stub = (low == 0 or high == line.length) and high - low < 110
            if junctions and not is_stub:
                bridge = any(abs((low + high) / 2 - crossing) < 45 for crossing in crossings)
                pieces.append(
                    (f"{name} Bridge" if bridge else name, kind, bridge, substring(line, low, high))
                )
    blobs = shapely.get_parts(shapely.union_all([line.buffer(0.01) for *_, line in pieces]))
    mainland = max(blobs, key=lambda blob: blob.area)
    return [piece for piece in pieces if mainland.intersects(piece[-1])]


def on_earth(points):
    return np.round(np.asarray(points) * DEGREES + (WEST, SOUTH), 6).tolist()


def cell_middles(size):
    """The x and y of cells that are square in degrees and `size` metres high, with north at the top."""
    side = size * DEGREES[1] / DEGREES[0]
    return np.meshgrid(np.arange(side / 2, WIDTH, side), np.arange(size / 2, HEIGHT, size)[::-1])


def write_grid(path, cells, size):
    header = {"ncols": cells.shape[1], "nrows": len(cells), "xllcorner": WEST, "yllcorner": SOUTH}
    header |= {"cellsize": round(size * DEGREES[1], 10), "NODATA_value": -9999}
    lines = [f"{key} {value}" for key, value in header.items()]
    lines += (" ".join(f"{cell:g}" for cell in row) for row in cells)
    path.write_text("\n".join(lines) + "\n")
    path.with_suffix(".prj").write_text(PROJECTION)


def depths(random, river, creek):
    """Water that is deep in the channels, and spreads as far as the uneven ground lets it."""
    x, y = cell_middles(30)
    ground = sum(
        height * (noise := gaussian_filter(random.normal(size=x.shape), blur)) / noise.std()
        for blur, height in ((9, 0.3), (3, 0.13))
    )
    to_river, to_creek = (shapely.distance(shapely.points(x, y), line) for line in (river, creek))
    plain = np.maximum(1.75 - to_river / 330, 1.15 - to_creek / 210) + ground
    channels = np.maximum(4.5 - to_river / 25, 2.5 - to_creek / 25)
    return np.round(np.maximum(np.maximum(plain, channels), 0), 1)


def people(random, network, water):
    x, y = cell_middles(100)
    cells = shapely.points(x, y)
    habitable = (shapely.distance(cells, network) < 90) & (shapely.distance(cells, water) > 70)
    expected = np.where(habitable & (random.random(x.shape) < 0.12), 4.0, 0)
    for (east, north), (width, height), _, _, count in SETTLEMENTS:
        density = habitable * np.exp(
            -5 * (((x - east) / width) ** 2 + ((y - north) / height) ** 2) ** 1.2 * 1.5
        )
        expected += count * density / density.sum()
    return random.poisson(expected)


def main(folder: Path) -> None:
    random, river, creek = np.random.default_rng(7), curve(RIVER), curve(CREEK)
    water, roads = river.union(creek), [(name, kind, curve(course)) for name, kind, course in ROADS]
    pieces = links([*roads, *side_streets(random, roads, water)], water)
    features = [
        {
            "type": "Feature",
            "properties": {"id": number, "name": name, "highway": kind, "bridge": "yes" if bridge else "no"},
            "geometry": {"type": "LineString", "coordinates": on_earth(line.simplify(1.5).coords)},
        }
        for number, (name, kind, bridge, line) in enumerate(pieces, 1)
    ]
    rows = ",\n".join(json.dumps(feature, separators=(",", ":")) for feature in features)
    (folder / "streets.geojson").write_text(f'{{"type":"FeatureCollection","features":[\n{rows}\n]}}\n')
    write_grid(folder / "flood.asc", depths(random, river, creek), 30)
    write_grid(
        folder / "people.asc", people(random, shapely.union_all([line for *_, line in pieces]), water), 100
    )
    reports = ["what,lon,lat,hours"]
    for what, road, spot, hours in BLOCKAGES:
        line = min((line for name, *_, line in pieces if name == road), key=shapely.Point(spot).distance)
        longitude, latitude = on_earth(line.interpolate(0.5, normalized=True).coords[0])
        reports.append(f"{what},{longitude:.5f},{latitude:.5f},{hours}")
    (folder / "blockages.csv").write_text("\n".join(reports) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "src/reknit/examples")
