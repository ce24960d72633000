"""The formats that a plan can be written in. A format's code is imported when it is asked for."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, NamedTuple


class Format(NamedTuple):
    """`write` and `check` name functions in Reknit. `check` refuses a problem that the format cannot hold."""

    write: str
    check: str | None = None
    extra: str = ""
    needs: tuple[str, ...] = ()  # modules that the extra brings
    compares: bool = False  # whether `write` takes the plans of the rules of thumb too


def load(function: str) -> Callable[..., Any]:
    found: Callable[..., Any] = resolve_name(f"reknit.{function}")
    return found


_ON_EARTH = "output.files.geojson:check_on_earth"
_PICTURE = Format("output.plots.charts:write_picture", extra="plot", needs=("matplotlib",), compares=True)

PLAN_FORMATS = {
    ".json": Format("output.files.json:write_plan_json"),
    ".csv": Format("output.files.csv:write_plan_csv"),
    ".places.csv": Format("output.files.csv:write_places_csv"),
    ".html": Format("output.html.page:write_page", compares=True),
    ".xlsx": Format("output.files.xlsx:write_plan_xlsx", extra="excel", needs=("xlsxwriter",), compares=True),
    ".geojson": Format("output.files.geojson:write_plan_geojson", _ON_EARTH),
    ".places.geojson": Format("output.files.geojson:write_places_geojson", _ON_EARTH),
    ".gpkg": Format(
        "output.files.gpkg:write_plan_gpkg",
        "output.content.layers:check_located",
        "gis",
        ("pyogrio", "shapely"),
    ),
    ".png": _PICTURE,
    ".svg": _PICTURE,
    ".pdf": _PICTURE,
}
