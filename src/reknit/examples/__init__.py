"""The two invented districts that `reknit example` copies out, and how each is read."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

FILES = (
    *("streets.geojson", "flood.asc", "flood.prj", "people.asc", "people.prj", "blockages.csv", "roster.csv"),
    *("roads.csv", "places.csv", "crews.csv", "README.md"),
)


class Example(NamedTuple):
    """The network's file, and the keywords of `read`."""

    network: str
    options: dict[str, Any]

    def in_folder(self, folder: Path) -> "Example":
        """The same, with the path of each file in place of its name."""

        def found(value: Any) -> Any:
            if isinstance(value, list):
                return list(map(found, value))
            return (folder / value).as_posix() if value in FILES else value

        return Example(found(self.network), {key: found(value) for key, value in self.options.items()})


DISTRICT = Example(
    "streets.geojson",
    {
        "damage_from": ["flood.asc", "blockages.csv"],
        "above": 0.3,
        "rate": 200,
        "unit": "hours",
        "nodes": "people.asc",
        "depots": ["147.3445,-41.766"],
        "speed": "30",
    },
)
SURVEY = Example(
    "roads.csv",
    {
        "nodes": "places.csv",
        "depots": ["depot"],
        "weight": "population",
        "unit": "hours",
        "crs": "local",
        "speed": "15",
    },
)


def best_example() -> Example:
    """The district with its flood map; or, without the libraries that maps need, the survey."""
    return DISTRICT if find_spec("shapely") and find_spec("pyproj") else SURVEY
