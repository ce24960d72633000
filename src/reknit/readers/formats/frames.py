"""pandas and GeoPandas frames."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np

from reknit.model.problem import Problem
from reknit.readers import limits
from reknit.readers.cells.columns import candidates
from reknit.readers.cells.table import Table, Tables, from_records, plain_cells, unique_names
from reknit.readers.options import check_options
from reknit.readers.problem_files import assemble, collector_paused
from reknit.support.errors import InputError


def from_frames(edges: Any, nodes: Any, pairs: Any, keywords: Mapping[str, Any]) -> Problem:
    """See `Problem.from_frames`."""
    options = check_options({**keywords, "nodes": nodes, "pairs": pairs})
    with collector_paused():
        return assemble(Tables(frame_table(edges, "edges")), options)


def frame_table(frame: Any, role: str) -> Table:
    """A frame, or a list of dictionaries, as a table. A named index counts as columns."""
    name = f"The {role}"
    if isinstance(frame, list | tuple) and all(isinstance(row, Mapping) for row in frame):
        return from_records(name, frame, range(len(frame)), "item")
    if isinstance(frame, list | tuple) and all(isinstance(item, str | PathLike) for item in frame):
        raise InputError(f"{name} must be one file, not a list of files. Give only one, or merge them.")
    if not hasattr(frame, "iloc") or not hasattr(frame, "columns"):
        raise InputError(
            f"{name} must be a pandas DataFrame or a list of dictionaries, not {type(frame).__name__}."
        )
    limits.check_table(name, *frame.shape)
    table = Table(name, {}, frame.index.tolist(), "row")
    levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
    series = [(level, frame.index.get_level_values(level)) for level in levels] + list(frame.items())
    for title, (_, values) in zip(unique_names(title for title, _ in series), series, strict=True):
        if str(values.dtype) != "geometry":
            missing = values.isna().tolist()
            cells = values.to_numpy() if str(values.dtype) == "float32" else values.tolist()
            table.columns[title] = plain_cells(
                None if blank else _plain(cell) for cell, blank in zip(cells, missing, strict=True)
            )
        elif table.geometry is None or title == getattr(frame, "active_geometry_name", None):
            table.geometry = np.array(values.array, object)
            table.crs = None if values.array.crs is None else values.array.crs.to_wkt()
    # Row numbers are not ids, but an index of text can only be that.
    labelled = not levels and all(isinstance(label, str) for label in table.numbers)
    if role == "nodes" and labelled and not candidates(table, "node_id"):
        table.columns["id"] = plain_cells(table.numbers)
    return table


def _plain(cell: Any) -> Any:
    return cell.to_pydatetime(warn=False) if type(cell).__name__ == "Timestamp" else cell
