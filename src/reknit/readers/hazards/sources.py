"""The steps from the option `damage_from` to a damaged network."""

from reknit.model.problem import Problem
from reknit.readers.cells import columns
from reknit.readers.cells.coordinates import find_coordinates
from reknit.readers.cells.table import Table
from reknit.readers.formats.raster import is_raster, open_raster
from reknit.readers.formats.sources import side_table
from reknit.readers.hazards.found_damage import FoundDamage
from reknit.readers.hazards.tables import add_table
from reknit.readers.hazards.threshold import Threshold
from reknit.readers.options import PER_FILE_OPTIONS, Reading
from reknit.support.errors import InputError, did_you_mean
from reknit.support.messages import option


def with_damage(problem: Problem, reading: Reading) -> Problem:
    """The problem with the damage of every source added to its own."""
    options, findings, tables = reading.options, FoundDamage(problem, reading), list[Table]()
    for key in PER_FILE_OPTIONS:
        if (setting := getattr(options, key)) and setting.shared is not None:
            reading.unused[key] = Table("", {}, ())
    for at, source in enumerate(options.damage_from):
        threshold = Threshold.of(options, at)
        if is_raster(source):
            from reknit.readers.hazards.rasters import add_raster

            with open_raster(source) as raster:
                add_raster(findings, raster, threshold)
            reading.unused.pop(threshold.keyword, None)
        else:
            tables.append(side_table(source, "damage", options))
            _add_rows(findings, tables[-1], threshold)
    _refuse_unused(reading, tables)
    return findings.finished()


def _add_rows(findings: FoundDamage, table: Table, threshold: Threshold) -> None:
    if not len(table):
        raise InputError(f"{table.name} lists no damage, only a header. Leave it out.")
    located = table.geometry is not None or columns.candidates(table, "geometry") or find_coordinates(table)
    is_named = columns.candidates(table, "edge_id") or columns.candidates(table, "street")
    if located and (findings.placed.any() or not is_named):
        from reknit.readers.hazards.layers import add_layer, with_shapes

        if (layer := with_shapes(table, findings)) is not None:
            add_layer(findings, layer, threshold)
            return
    add_table(findings, table, threshold)


def _refuse_unused(reading: Reading, tables: list[Table]) -> None:
    """Refuse an option that fits neither the network nor any source."""
    for keyword, network in reading.unused.items():
        listed = " ".join(
            f"{table.name}: {columns.listing(table)}" for table in (network, *tables) if table.columns
        )
        if keyword in PER_FILE_OPTIONS:
            raise InputError(
                f"{option(keyword)} is for rasters, and for polygons with a column of depths or classes, but "
                f"no file of {option('damage_from')} takes it. Leave it out, or call that column "
                f"'depth'. {listed}"
            )
        if keyword == "grades":
            raise InputError(
                f"{option('grades')} needs a column of damage. Name it with {option('damage')}. {listed}"
            )
        wanted = getattr(reading.options, keyword)
        names = [name for table in (network, *tables) for name in table.columns]
        raise InputError(
            f"Neither the network nor its damage has a column {wanted!r}, given as {option(keyword)}."
            f"{did_you_mean(wanted, names)} {listed}"
        )
