"""The formats that can be written. Each one's code is imported only when it is used."""

from collections.abc import Callable, Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple, TypeAlias

from reknit.model.plan import Plan
from reknit.model.problem import Problem

CrewWriter: TypeAlias = Callable[[Sequence[int], Path], None]
"""Writes the jobs of some of a plan's crews."""


class Format(NamedTuple):
    write: Callable[..., None] | None = None  # takes the plan, the path and, if it `compares`, the rules
    check: Callable[[Problem], None] | None = None  # refuses a problem that the format cannot hold
    extra: str = ""
    needs: tuple[str, ...] = ()  # modules that the extra brings
    compares: bool = False  # whether it shows the rules of thumb
    by_crew: Callable[[Plan], CrewWriter] | None = None  # in place of `write`


def late(name: str) -> Callable[..., Any]:
    """The function "module:name" of this package, which is imported when it is first called."""
    return lambda *arguments: resolve_name(f"reknit.output.{name}")(*arguments)


_ON_EARTH = late("files.geojson:check_on_earth")
_PHONE_FILES = late("field.phone:PhoneFiles")
_PICTURE = Format(late("plots.charts:write_picture"), extra="plot", needs=("matplotlib",), compares=True)

FORMATS = {
    ".json": Format(late("files.json:write_plan_json")),
    ".csv": Format(late("files.csv:write_plan_csv")),
    ".places.csv": Format(late("files.csv:write_places_csv")),
    ".html": Format(late("html.page:write_page"), compares=True),
    ".sheets.html": Format(by_crew=lambda plan: late("field.sheets:Sheets")(plan).write),
    ".xlsx": Format(late("files.xlsx:write_plan_xlsx"), extra="excel", needs=("xlsxwriter",), compares=True),
    ".geojson": Format(late("files.geojson:write_plan_geojson"), check=_ON_EARTH),
    ".places.geojson": Format(late("files.geojson:write_places_geojson"), check=_ON_EARTH),
    ".routes.geojson": Format(
        late("files.geojson:write_routes_geojson"), check=late("files.geojson:check_routes_on_earth")
    ),
    ".gpkg": Format(
        late("files.gpkg:write_plan_gpkg"),
        check=late("maps.layers:check_located"),
        extra="gis",
        needs=("pyogrio", "shapely"),
    ),
    ".gpx": Format(by_crew=lambda plan: _PHONE_FILES(plan).write_gpx, check=_ON_EARTH),
    ".kml": Format(by_crew=lambda plan: _PHONE_FILES(plan).write_kml, check=_ON_EARTH),
    **dict.fromkeys((".png", ".svg", ".pdf"), _PICTURE),
}
