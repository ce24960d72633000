"""A pandapower network saved as JSON.

pandapower's own `from_json` imports the modules and builds the objects that a file names, and opens a path
given in place of a table. Here the tables are read as plain JSON, and `_module` and `_class` are passed over.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from reknit.model.problem import Id
from reknit.readers import limits
from reknit.readers.cells.table import Tables
from reknit.readers.formats.content.strict_json import parse_json
from reknit.readers.formats.files import File
from reknit.readers.formats.models.utility import (
    ModelLink,
    ModelNode,
    Point,
    UtilityModel,
    number,
    warn_unfollowed,
)
from reknit.readers.messages import as_format
from reknit.readers.options import Options
from reknit.support.errors import InputError, some_of
from reknit.support.messages import option
from reknit.support.text import counted, show

_Row = dict[str, Any]

# Each table of links: their kind, the columns of their ends, and the letter by which a switch names it.
_BRANCHES = (
    ("line", "line", ("from_bus", "to_bus"), "l"),
    ("trafo", "transformer", ("hv_bus", "lv_bus"), "t"),
    ("trafo3w", "transformer", ("hv_bus", "mv_bus"), "t3"),
    ("trafo3w", "transformer", ("hv_bus", "lv_bus"), "t3"),
    ("trafo3w", "transformer", ("mv_bus", "lv_bus"), "t3"),
    *((table, "impedance", ("from_bus", "to_bus"), None) for table in ("impedance", "tcsc")),
    ("dcline", "DC link", ("from_bus", "to_bus"), None),
)
_PHASES = ("p_a_mw", "p_b_mw", "p_c_mw")
# Each table of things that draw or give power: the columns that add up to it, and 1 if it counts as drawn.
_POWERS = {
    **dict.fromkeys(("load", "storage", "shunt"), (("p_mw",), 1)),
    **dict.fromkeys(("ward", "xward"), (("ps_mw", "pz_mw"), 1)),
    **dict.fromkeys(("sgen", "gen"), (("p_mw",), -1)),
    "asymmetric_load": (_PHASES, 1),
    "asymmetric_sgen": (_PHASES, -1),
    "motor": (("pn_mech_mw",), 1),
}
_READ = {"bus", "switch", "ext_grid", *_POWERS, *(table for table, *_ in _BRANCHES)}
# These only give or take reactive power.
_HARMLESS = ("svc", "ssc")
_STANDARD = {
    *("name", "type", "geo", "coords", "geometry", "df", "parallel", "in_service", "length_km", "tdpf"),
    *("from_bus", "to_bus", "max_i_ka", "max_loading_percent", "alpha", "temperature_degree_celsius"),
}


def read_pandapower(file: File, options: Options) -> Tables:
    """Lines, transformers and couplers; the loads of each bus; and the external grids as depots."""
    with as_format(file.name, "a pandapower network"):
        net = _PandapowerTables(file.name, file.json)
        model = UtilityModel(file.name, "open", "demand (MW)")
        _add_buses(model, net)
        _add_links(model, net)
        _add_demands_and_sources(model, net)
        rule = "a generator's greatest power, and a line's or transformer's MVA at a power factor of 1"
        with model.rating(rule, options):
            _add_ratings(model, net)
        unread = net.unread()
    if net.unused:
        model.notes.append(f"left out as not in service: {some_of(net.unused)}.")
    if unread:
        warn_unfollowed(file.name, unread, "Put what should count in the tables 'load' and 'line'.")
    return model.tables(options)


class _PandapowerTables:
    """The tables of a file. `unused` lists the elements that were found not to be in service."""

    def __init__(self, name: str, content: Any) -> None:
        self.name, self.unused = name, list[str]()
        self._tables = self._inner(content.get("_object", content), "the network")
        self.buses = dict(self.rows("bus"))

    def _inner(self, value: Any, what: str) -> Any:
        if isinstance(value, str) and not value.lstrip().startswith("{"):
            raise InputError(
                f"{self.name}: {what} is {show(value)}, and not data. Save it again with pandapower.to_json."
            )
        return parse_json(f"{self.name}, {what}", value) if isinstance(value, str) else value

    def rows(self, table: str) -> Iterator[tuple[int, _Row]]:
        """A table's rows with their indices."""
        stored = self._tables.get(table)
        frame = self._inner(stored.get("_object", stored), f"the table {table!r}") if stored else {}
        if "data" in frame and "columns" in frame:
            limits.check_table(self.name, len(frame["data"]), len(frame["columns"]))
            if len(set(frame["index"])) < len(frame["index"]):
                raise InputError(f"{self.name}: the table {table!r} has an index twice. Renumber its rows.")
            for index, cells in zip(frame["index"], frame["data"], strict=True):
                yield int(index), dict(zip(frame["columns"], cells, strict=True))
        elif frame.get("type") == "FeatureCollection":  # A GeoDataFrame.
            for feature in frame["features"]:
                yield int(feature["id"]), feature["properties"] | {"geo": feature["geometry"]}
        else:  # By columns, as before pandapower 2.
            for index in next(iter(frame.values()), ()):
                yield int(index), {column: cells[index] for column, cells in frame.items()}

    def unread(self) -> list[str]:
        """The other tables that have something in service: controllers, and whatever is at a bus."""
        found = []
        for table in self._tables:
            if table in _READ or table in _HARMLESS or table.startswith(("res_", "_")):
                continue
            # A network also holds settings and results of other shapes.
            with suppress(InputError, AttributeError, LookupError, TypeError, ValueError):
                rows = [row for _, row in self.rows(table) if row.get("in_service", True)]
                if rows and (table == "controller" or any("bus" in key.split("_") for key in rows[0])):
                    found.append(table)
        return found

    def in_service(self, what: str, row: _Row, *ends: str) -> bool:
        """Whether an element and its buses are in service. Those that are not are listed."""
        for end in ends:
            if row.get(end) not in self.buses:
                raise InputError(
                    f"{self.name}, {what}: its {end} {show(row.get(end))} is no bus. Correct it."
                )
        sound = all(part.get("in_service", True) for part in (row, *(self.buses[row[end]] for end in ends)))
        if not sound:
            self.unused.append(what)
        return sound

    def points(self, what: str, row: _Row) -> list[Point]:
        """A row's `geo`, or its entry in the tables of places that pandapower had before version 3."""
        if geo := row.get("geo"):
            shape = self._inner(geo, f"the geo of {what}")
            found = {"Point": [shape["coordinates"]], "LineString": shape["coordinates"]}.get(
                shape["type"], []
            )
        else:
            found = [(row["x"], row["y"])] if "x" in row else row.get("coords") or []
        where = f"{self.name}, {what}"
        return [
            (number(x, where, "x", signed=True), number(y, where, "y", signed=True))
            for x, y, *_ in found
            if x is not None and x == x
        ]


def _add_buses(model: UtilityModel, net: _PandapowerTables) -> None:
    places = dict(net.rows("bus_geodata"))
    for bus, row in net.buses.items():
        if net.in_service(f"bus {bus}", row):
            points = net.points(f"bus {bus}", places.get(bus, row))
            columns = {"name": row.get("name"), "voltage_kv": row.get("vn_kv")}
            model.nodes[bus] = ModelNode(place=points[0] if points else None, columns=columns)


def _add_links(model: UtilityModel, net: _PandapowerTables) -> None:
    switches, courses = dict(net.rows("switch")), dict(net.rows("line_geodata"))
    opened = {(row["et"], row["element"], row["bus"]) for row in switches.values() if not row["closed"]}
    for table, kind, ends, letter in _BRANCHES:
        for index, row in net.rows(table):
            what = f"{table} {index}" + f" {ends[1][:2]}" * (table == "trafo3w")
            if ends[0] == "mv_bus":
                # The lower windings need a link of their own only where the high one is cut off.
                high = row["hv_bus"]
                if high in model.nodes and (letter, index, high) not in opened:
                    continue
                what = f"{table} {index} mv-lv"
            if not net.in_service(what, row, *ends):
                continue
            start, end = (int(row[column]) for column in ends)
            is_on = not {(letter, index, start), (letter, index, end)} & opened
            link = ModelLink(what, kind, (start, end), is_on=is_on, columns={"name": row.get("name")})
            if table == "line":
                link.id = index
                link.length = 1000 * number(row.get("length_km"), f"{net.name}, {what}", "length_km")
                link.bends = _bends(model, link.ends, net.points(what, courses.get(index, row)))
                link.columns |= {key: cell for key, cell in row.items() if _is_own(key)}
            model.links.append(link)
    for index, row in switches.items():
        if row["et"] == "b" and net.in_service(what := f"switch {index}", row, "bus", "element"):
            buses, name = (int(row["bus"]), int(row["element"])), {"name": row.get("name")}
            model.links.append(ModelLink(what, "switch", buses, is_on=bool(row["closed"]), columns=name))


def _is_own(column: str) -> bool:
    """Whether a column of the lines is of use to a planner, as its type is, or one that a user has added."""
    is_ours = column in ("id", "from", "to", "kind", "switched", "length_m")
    return column not in _STANDARD and not column.endswith("_per_km") and not is_ours


def _bends(model: UtilityModel, ends: tuple[Id, Id], course: list[Point]) -> list[Point]:
    """The points between a line's ends, in order from its first. Its course may run either way."""
    start, end = (model.nodes[bus].place for bus in ends)
    if not (course and start and end):
        return []
    first, last, a, b = (complex(*point) for point in (course[0], course[-1], start, end))
    step = 1 if abs(first - a) + abs(last - b) <= abs(first - b) + abs(last - a) else -1
    return [point for point in course[::step] if point not in (start, end)]


def _rating(row: _Row, where: str, *columns: str, default: float = math.inf) -> float:
    """The first of these columns that is filled in, which may be in kVA, as before pandapower 2."""
    for column in columns:
        for name, factor in ((column, 1), (column.replace("_mva", "_kva"), 1e-3)):
            if (cell := row.get(name)) is not None and cell == cell and cell != math.inf:
                return abs(number(cell, where, name, signed=True)) * factor
    return default


def _add_ratings(model: UtilityModel, net: _PandapowerTables) -> None:
    """Capacities as pandapower takes them for its `loading_percent`, and the generators' supplies."""
    rows = {
        (table, index): row
        for table in ("line", "trafo", "trafo3w", "dcline")
        for index, row in net.rows(table)
    }
    for link in model.links:
        table, index, *_ = ("line", link.id) if link.kind == "line" else str(link.id).split()
        if (row := rows.get((table, int(index)))) is None:
            continue
        rating = partial(_rating, row, f"{net.name}, {table} {index}")
        if table == "line":
            kilovolts = _rating(net.buses[row["from_bus"]], f"{net.name}, bus {row['from_bus']}", "vn_kv")
            most = math.sqrt(3) * kilovolts * rating("max_i_ka")
        elif table == "trafo3w":
            most = min(
                rating(f"sn_{side}_mva") for side in ("hv", "mv", "lv") if row[f"{side}_bus"] in link.ends
            )
        else:
            most = rating("sn_mva", "max_p_mw", "p_mw")
        link.capacity = most * rating("df", default=1) * rating("parallel", default=1)
    for table in ("ext_grid", "gen", "sgen"):
        for index, row in net.rows(table):
            if row.get("in_service", True) and (node := model.nodes.get(row["bus"])):
                own = () if table == "ext_grid" or row.get("slack") else ("p_mw",)
                node.add_supply(_rating(row, f"{net.name}, {table} {index}", "max_p_mw", *own))


def _drawn(table: str, row: _Row, where: str) -> float:
    """The MW that an element draws before scaling; below 0 if it gives power."""

    def cell(column: str, default: float | None = None) -> float:
        return number(default if row.get(column) is None else row[column], where, column, signed=True)

    columns, sign = _POWERS[table]
    if columns[0] not in row and columns[0].replace("_mw", "_kw") in row:
        # Before pandapower 2, power was in kW, and always counted as drawn.
        return sum(cell(column.replace("_mw", "_kw")) for column in columns) / 1000
    power = sign * sum(cell(column, None if sign > 0 else 0) for column in columns)
    if table == "motor":
        return power * cell("loading_percent", 100) / (cell("efficiency_percent", 100) or 100)
    return power * cell("step", 1) if table == "shunt" else power


def _add_demands_and_sources(model: UtilityModel, net: _PandapowerTables) -> None:
    scaled, others, drawing = False, 0, list[str]()
    for index, row in net.rows("ext_grid"):
        if net.in_service(f"ext_grid {index}", row, "bus"):
            model.sources.append(int(row["bus"]))
    for table, (_, sign) in _POWERS.items():
        for index, row in net.rows(table):
            if not net.in_service(what := f"{table} {index}", row, "bus"):
                continue
            if row.get("slack"):
                model.sources.append(int(row["bus"]))
            elif (power := _drawn(table, row, f"{net.name}, {what}")) > 0:
                model.nodes[row["bus"]].demand += power
                scaled |= row.get("scaling", 1) != 1
                drawing += [] if table.endswith("load") else [what]
            else:
                others += power < 0 or sign < 0
    if scaled:
        model.notes.append("loads are taken at their full power, before scaling.")
    if drawing:
        model.notes.append(f"whatever else draws power counts as a load: {some_of(drawing)}.")
    if others:
        model.notes.append(
            f"external grids and slack generators are sources, and {counted(others, 'other generator')} "
            f"count only if {option('depots')} names their buses."
        )
