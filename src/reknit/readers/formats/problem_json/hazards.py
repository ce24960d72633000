"""The sketches of hazards in a problem file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from reknit.model.hazard import Hazard
from reknit.model.problem import Lines
from reknit.readers.formats.problem_json.rows import rows_of


def hazards_in(data: Mapping[str, Any], name: str) -> tuple[Hazard, ...]:
    """The hazards that a problem's dictionary lists."""
    rows, hazards = rows_of(data, "hazards", ("name", "outline", "points"), name), []
    for row, (called, rings, points) in enumerate(
        zip(rows.texts("name"), rows.values("outline"), rows.values("points"), strict=True)
    ):
        if not isinstance(rings, list | tuple | None):
            raise rows.error(row, "'outline' must be a list of rings, each a list of [x, y].")
        lines = [rows.points(row, "outline", ring) for ring in rings or ()]
        outline = Lines(np.concatenate([np.empty((0, 2)), *lines]), np.cumsum([0, *map(len, lines)]))
        hazards.append(Hazard(called or "hazard", outline, rows.points(row, "points", points)))
    return tuple(hazards)
