"""The lists that the page chooses columns and layers from."""

from typing import Any

from reknit.app.project.folder import Folder, digest
from reknit.app.project.records import Inputs
from reknit.app.work.prepared import PreparedInputs
from reknit.app.work.reading import READER_LOCK, address, sources_of
from reknit.readers.contents import columns_taken, layers_of, network_columns, side_columns
from reknit.support.confinement import confined_to


def contents_key(inputs: Inputs) -> str:
    return digest(repr((inputs.sources, inputs.options)))


def contents(folder: Folder, prepared: PreparedInputs) -> dict[str, Any]:
    """The `columns` by role, the `layers` by file, and the column that each option has `taken`."""
    columns: dict[str, list[str]] = {}
    taken: dict[str, str] = {}
    layers, options, problem = {}, prepared.inputs.options, prepared.reading.problem
    with READER_LOCK, confined_to(folder.path):
        for source in prepared.inputs.sources:
            layers[f"{source.role}:{source.path}"] = layers_of(folder.at(source.path))
            own = (
                columns_taken(problem, source.name) if problem and source.role in ("network", "nodes") else {}
            )
            taken |= own
            if source.role == "network" and problem:  # It has kept the rest, so the file is not read again.
                columns["network"] = [*own.values(), *problem.edges.attributes]
                columns["network nodes"] = list(problem.nodes.attributes)
            elif source.role == "network":
                columns["network"], columns["network nodes"] = network_columns(
                    address(folder, source), options
                )
            elif source.role in ("nodes", "pairs"):
                columns[source.role] = side_columns(address(folder, source), source.role, options)
        # The options that name a column of the links may name one of the reports.
        for source in sources_of(prepared.inputs, "damage_from"):
            columns.setdefault("network", []).extend(side_columns(address(folder, source), "damage", options))
    return {"columns": columns, "layers": layers, "taken": taken}
