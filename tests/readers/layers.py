"""Small GIS layers to read."""

import pytest

import reknit
from reknit.model.pieces import piece_of

geopandas, shapely = pytest.importorskip("geopandas"), pytest.importorskip("shapely")

UTM = "EPSG:32632"


def layer(shapes, crs=UTM, **columns):
    """Shapes in metres from a point on UTM's central meridian, in any coordinate system."""
    series = geopandas.GeoSeries.from_wkt(shapes, crs=UTM).translate(500_000, 5_200_000)
    return geopandas.GeoDataFrame(columns, geometry=series.to_crs(crs))


def lines(*courses, **columns):
    """A layer of lines, each given as text such as "0 0, 100 0"."""
    return layer([f"LINESTRING ({course})" for course in courses], **columns)


def points(*spots, **columns):
    return layer([f"POINT ({spot})" for spot in spots], **columns)


def drawn(shapes, **options):
    frame = geopandas.GeoDataFrame(geometry=geopandas.GeoSeries.from_wkt(shapes))
    return reknit.Problem.from_frames(frame, crs="local", **options)


def pieces(problem):
    return len(set(piece_of(len(problem.nodes), problem.edges.source, problem.edges.target)))


def waits(problem):
    """For each node's id, the least work that connects it to the first depot, as NetworkX finds it."""
    networkx = pytest.importorskip("networkx")
    graph, edges, nodes = networkx.MultiDiGraph(), problem.edges, problem.nodes
    for a, b, work in zip(edges.source.tolist(), edges.target.tolist(), edges.duration, strict=True):
        graph.add_edge(a, b, weight=work + nodes.duration[b])
        graph.add_edge(b, a, weight=work + nodes.duration[a])
    found = networkx.single_source_dijkstra_path_length(graph, int(problem.depots[0]))
    return {nodes.ids[node]: work for node, work in found.items()}
