"""The formats that can be written. Each one's code is imported only when it is used."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from reknit.model.plan import Plan
from reknit.model.problem import Problem

if TYPE_CHECKING:
    from reknit.output.crew_counts.table import CrewComparison


CrewWriter: TypeAlias = Callable[[Sequence[int], Path], None]
"""Writes the jobs of some of a plan's crews."""


class Format(NamedTuple):
    write: Callable[[Plan, Path, Sequence[Plan]], None] | None = None  # is given the rules' plans last
    write_crews: "Callable[[CrewComparison, Path], None] | None" = None  # for `reknit crews`
    check: Callable[[Problem], None] | None = None  # refuses a problem that the format cannot hold
    extra: str = ""
    needs: tuple[str, ...] = ()  # modules that the extra brings
    compares: bool = False  # whether it shows the rules of thumb
    by_crew: Callable[[Plan], CrewWriter] | None = None  # in place of `write`


def _json(plan: Plan, path: Path, _: Sequence[Plan]) -> None:
    from reknit.output.files.json import write_plan_json

    write_plan_json(plan, path)


def _csv(plan: Plan, path: Path, _: Sequence[Plan]) -> None:
    from reknit.output.files.csv import write_plan_csv

    write_plan_csv(plan, path)


def _places_csv(plan: Plan, path: Path, _: Sequence[Plan]) -> None:
    from reknit.output.files.csv import write_places_csv

    write_places_csv(plan, path)


def _page(plan: Plan, path: Path, rules: Sequence[Plan]) -> None:
    from reknit.output.html.page import write_page

    write_page(plan, path, rules)


def _workbook(plan: Plan, path: Path, rules: Sequence[Plan]) -> None:
    from reknit.output.files.xlsx import write_plan_xlsx

    write_plan_xlsx(plan, path, rules)


def _geojson(plan: Plan, path: Path, _: Sequence[Plan]) -> None:
    from reknit.output.files.geojson import write_plan_geojson

    write_plan_geojson(plan, path)


def _places_geojson(plan: Plan, path: Path, _: Sequence[Plan]) -> None:
    from reknit.output.files.geojson import write_places_geojson

    write_places_geojson(plan, path)


def _routes_geojson(plan: Plan, path: Path, _: Sequence[Plan]) -> None:
    from reknit.output.files.geojson import write_routes_geojson

    write_routes_geojson(plan, path)


def _geopackage(plan: Plan, path: Path, _: Sequence[Plan]) -> None:
    from reknit.output.files.gpkg import write_plan_gpkg

    write_plan_gpkg(plan, path)


def _picture(plan: Plan, path: Path, rules: Sequence[Plan]) -> None:
    from reknit.output.plots.charts import write_picture

    write_picture(plan, path, rules)


def _sheets(plan: Plan) -> CrewWriter:
    from reknit.output.field.sheets import Sheets

    return Sheets(plan).write


def _gpx(plan: Plan) -> CrewWriter:
    from reknit.output.field.phone import Phone

    return Phone(plan).write_gpx


def _kml(plan: Plan) -> CrewWriter:
    from reknit.output.field.phone import Phone

    return Phone(plan).write_kml


def _crews_json(comparison: "CrewComparison", path: Path) -> None:
    from reknit.output.crew_counts.files import write_comparison_json

    write_comparison_json(comparison, path)


def _crews_csv(comparison: "CrewComparison", path: Path) -> None:
    from reknit.output.crew_counts.files import write_comparison_csv

    write_comparison_csv(comparison, path)


def _crews_page(comparison: "CrewComparison", path: Path) -> None:
    from reknit.output.crew_counts.page import write_comparison_page

    write_comparison_page(comparison, path)


def _crews_picture(comparison: "CrewComparison", path: Path) -> None:
    from reknit.output.crew_counts.plot import write_comparison_picture

    write_comparison_picture(comparison, path)


def _located(problem: Problem) -> None:
    from reknit.output.maps.layers import check_located

    check_located(problem)


def _on_earth(problem: Problem) -> None:
    from reknit.output.files.geojson import check_on_earth

    check_on_earth(problem)


def _routes_on_earth(problem: Problem) -> None:
    from reknit.output.files.geojson import check_routes_on_earth

    check_routes_on_earth(problem)


_PICTURE = Format(_picture, _crews_picture, extra="plot", needs=("matplotlib",), compares=True)

FORMATS = {
    ".json": Format(_json, _crews_json),
    ".csv": Format(_csv, _crews_csv),
    ".places.csv": Format(_places_csv),
    ".html": Format(_page, _crews_page, compares=True),
    ".sheets.html": Format(by_crew=_sheets),
    ".xlsx": Format(_workbook, extra="excel", needs=("xlsxwriter",), compares=True),
    ".geojson": Format(_geojson, check=_on_earth),
    ".places.geojson": Format(_places_geojson, check=_on_earth),
    ".routes.geojson": Format(_routes_geojson, check=_routes_on_earth),
    ".gpkg": Format(_geopackage, check=_located, extra="gis", needs=("pyogrio", "shapely")),
    ".gpx": Format(by_crew=_gpx, check=_on_earth),
    ".kml": Format(by_crew=_kml, check=_on_earth),
    ".png": _PICTURE,
    ".svg": _PICTURE,
    ".pdf": _PICTURE,
}
