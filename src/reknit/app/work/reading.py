"""The project's files as `reknit.read` understands them, before any correction."""

from collections.abc import Iterable
from functools import cached_property
from threading import Lock
from typing import Any

import numpy as np

from reknit.app.project.folder import Folder, digest
from reknit.app.project.records import CorrectedValues, Correction, InputFile, Inputs
from reknit.app.work.notices import gathered
from reknit.app.work.service import later_options
from reknit.model.edge_finder import JUNCTION_NUMBER, EdgeFinder
from reknit.model.problem import Problem
from reknit.model.steps import GivenStep
from reknit.readers import read
from reknit.readers.contents import OpenChoice, open_choices
from reknit.readers.option_values import PerFile
from reknit.readers.options import PER_FILE_OPTIONS
from reknit.readers.roles import REPEATED_ROLES
from reknit.support.confinement import confined_to
from reknit.support.errors import refusals_deferred

READER_LOCK = Lock()
"""A reader silences all warnings while GDAL works, which would hide those of a reading beside it."""


def reading_key(inputs: Inputs) -> str:
    sources = [(each.role, each.path, each.layer) for each in inputs.sources if each.role != "roster"]
    return digest(repr((sources, sorted(_options(inputs).items()))))


def _options(inputs: Inputs) -> dict[str, Any]:
    """The options for `read`, with those that the files of damage have of their own."""
    later = later_options(inputs.options)
    options: dict[str, Any] = {key: value for key, value in inputs.options.items() if key not in later}
    for key in PER_FILE_OPTIONS:
        own = tuple(getattr(source, key) for source in sources_of(inputs, "damage_from"))
        if any(value is not None for value in own):
            options[key] = PerFile(options.get(key), own)
    return options


def address(folder: Folder, source: InputFile) -> str:
    """A file's path and layer, as the readers take them."""
    return str(folder.at(source.path)) + (f":{source.layer}" if source.layer else "")


def sources_of(inputs: Inputs, role: str) -> list[InputFile]:
    return [source for source in inputs.sources if source.role == role]


class FilesRead:
    """The result of `read`. `problem` is None without a network, or if it cannot be read.

    `choices` are then the columns that have yet to be named.
    """

    def __init__(self, folder: Folder, inputs: Inputs) -> None:
        self.key = reading_key(inputs)
        self.problem: Problem | None = None
        self.choices: list[OpenChoice] = []
        keywords = _options(inputs)
        network = None
        with gathered("network") as self.notices, READER_LOCK, confined_to(folder.path):
            for source in inputs.sources:
                if source.role in REPEATED_ROLES:
                    keywords[source.role] = [*keywords.get(source.role, ()), address(folder, source)]
                elif source.role != "roster":
                    keywords[source.role] = address(folder, source)
            if network := keywords.pop("network", None):
                # A project that an earlier release accepted must still show its plans.
                with refusals_deferred():
                    self.problem = read(network, **keywords)
        if network and self.problem is None:
            with gathered(""), READER_LOCK, confined_to(folder.path):  # The reading has said what it had to.
                self.choices = open_choices(network, keywords.get("nodes"), keywords)

    def correction(self, repair: int, values: CorrectedValues) -> Correction:
        assert self.problem is not None
        edges, nodes = self.problem.edges, self.problem.nodes
        if repair < len(edges):
            ends = edges.source[repair], edges.target[repair]
            ids, link = tuple(str(nodes.ids[end]) for end in ends), str(edges.ids[repair])
            return Correction(of="link", id=link, ends=ids, at=self._places(ends), values=values)
        node = repair - len(edges)
        return Correction(of="node", id=str(nodes.ids[node]), at=self._places((node,)), values=values)

    def repair_of(self, correction: Correction) -> int | None:
        """The repair that a correction is for; None unless this reading has that very link or node."""
        assert self.problem is not None
        if correction.of == "link":
            repair = self.link_position.get(correction.id)
        elif (repair := self._node_position.get(correction.id)) is not None:
            repair += len(self.problem.edges)
        if repair is None:
            return None
        here = self.correction(repair, correction.values)
        # Coordinates may come later, with a table of places.
        is_same = here.at == correction.at if here.at and correction.at else here.ends == correction.ends
        return repair if is_same else None

    def for_parts(self, correction: Correction) -> list[Correction]:
        """A correction as it is; or, if its link has been split since, one for each part with its share."""
        assert self.problem is not None
        if correction.of == "node" or correction.id in self.link_position:
            return [correction]
        edges, parts = self.problem.edges, self._finder.find(GivenStep("", correction.id, None))
        nodes = np.append(edges.source[parts], edges.target[parts])
        ends = nodes[np.bincount(nodes)[nodes] == 1]
        if len(parts) < 2 or sorted(self._places(ends).split()) != sorted(correction.at.split()):
            return [correction]
        values, sizes = correction.values, (edges.duration[parts], edges.full_duration[parts])
        size = next((size for size in sizes if size.any()), np.ones(len(parts)))
        return [
            self.correction(part, values.but(duration=values.duration and values.duration * share))
            for part, share in zip(parts, (size / size.sum()).tolist(), strict=True)
        ]

    @cached_property
    def _finder(self) -> EdgeFinder:
        assert self.problem is not None
        return EdgeFinder(self.problem)

    def _places(self, ends: Iterable[int]) -> str:
        assert self.problem is not None
        nodes = self.problem.nodes
        text = " ".join(f"{nodes.x[node]:.9g},{nodes.y[node]:.9g}" for node in ends)
        return "" if "nan" in text else text

    @cached_property
    def _node_position(self) -> dict[str, int]:
        """By id, or by the id that a node had before it took a place's."""
        assert self.problem is not None
        former = enumerate(self.problem.nodes.attributes.get(JUNCTION_NUMBER, ()))
        return {str(old): node for node, old in former if old is not None} | self.problem.nodes.position

    @cached_property
    def link_position(self) -> dict[str, int]:
        assert self.problem is not None
        return {str(edge): position for position, edge in enumerate(self.problem.edges.ids)}
