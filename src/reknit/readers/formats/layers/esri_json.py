"""Checking Esri JSON and reading its attributes. GDAL reads only the shapes and the dates."""

from dataclasses import replace

from reknit.readers.cells.table import Table, from_records
from reknit.readers.formats.files import File
from reknit.support.errors import InputError


def checked(file: File) -> bytes:
    """The text for GDAL, unless it would read only a part of the layer, or put it in the wrong place."""
    content = file.json
    if content.get("exceededTransferLimit"):
        raise InputError(
            f"{file.name} is only the first page of a layer: the server says 'exceededTransferLimit'. "
            "Export the whole layer, or ask for a smaller area."
        )
    if not content.get("features"):
        raise InputError(f"{file.name} has no features.")
    shapes = (feature.get("geometry") or {} for feature in content["features"])
    if content.get("transform") or any("curvePaths" in shape or "curveRings" in shape for shape in shapes):
        raise InputError(
            f"{file.name} has true curves or quantized coordinates. Export it without them, or as GeoJSON."
        )
    return file.text.lstrip().encode(errors="replace")


def with_own_cells(table: Table, file: File) -> Table:
    """The table with the file's own attributes: GDAL drops some, and reads a word among numbers as 0."""
    records = [feature.get("attributes") or {} for feature in file.json["features"]]
    if len(records) != len(table):
        raise InputError(f"{file.name} has features that cannot be read. Export it again.")
    own = from_records(table.name, records, range(1, len(records) + 1), "feature")
    dated = {
        field["name"] for field in file.json.get("fields") or () if field.get("type") == "esriFieldTypeDate"
    }
    dates = {name: cells for name, cells in table.columns.items() if name in dated}
    return replace(own, columns=own.columns | dates, geometry=table.geometry, crs=table.crs)
