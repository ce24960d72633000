"""A network's shapes and names, as the map's scripts take them. The report and the app add the rest."""

from typing import Any

import numpy as np

from reknit.model.problem import Problem
from reknit.output.content.units import own_names, places
from reknit.output.html.packing import packed, texts
from reknit.output.jobs.listing import repair_names
from reknit.output.jobs.streets import streets_of
from reknit.output.maps.sketch import Sketch
from reknit.support.arrays import Floats, Ints
from reknit.support.coordinates import EARTH_RADIUS
from reknit.support.text import printable

_GRID = 1_000_000  # Coordinates are whole numbers up to this, which are short to write.


def map_data(problem: Problem, links: Ints, drawn: Sketch) -> dict[str, Any]:
    streets, everything = streets_of(problem), np.concatenate((drawn.points, drawn.lines.points))
    corner, extent = everything.min(axis=0), float(np.ptp(everything, axis=0).max()) or 1.0
    names, unnamed = places(problem), []
    if streets.are_named:
        unnamed = [not name for name in own_names(problem)]
        names = [own or other for own, other in zip(own_names(problem), streets.junctions(), strict=True)]

    def on_grid(points: Floats) -> dict[str, str]:
        return packed(np.rint((points - corner) / extent * _GRID))

    return {
        "metres": drawn.middle and extent / _GRID,
        "globe": drawn.middle
        and {
            "east": drawn.middle[0],
            "north": drawn.middle[1],
            "corner": corner.tolist(),
            "radius": EARTH_RADIUS,
        },
        "size": on_grid(everything.max(axis=0)),
        "nodes": {
            "name": texts(names),
            "unnamed": packed(np.flatnonzero(unnamed)),
            "points": on_grid(drawn.points),
        },
        "links": {
            "name": texts(repair_names(problem, links)),
            "areStreets": streets.are_named,
            "points": on_grid(drawn.lines.points),
            "offsets": packed(drawn.lines.offsets),
        },
        "hazard": {
            "name": printable(", ".join(one.name for one in problem.hazards if len(one.outline))),
            "points": on_grid(drawn.hazard.points),
            "offsets": packed(drawn.hazard.offsets),
            "reports": on_grid(drawn.reports),
        },
    }
