"""`reknit generate`."""

from pathlib import Path
from typing import Annotated

import typer

import reknit
from reknit.cli.inputs import own_option
from reknit.cli.terminal import say
from reknit.experiments.choices import (
    DUE_RANGE,
    PAIRS_PER_NODE,
    SITES_IN_TOWNS,
    SITES_WITH_DEADLINES,
    TIGHTNESS,
    TIGHTNESS_OF_DEADLINES,
)
from reknit.model.names import OBJECTIVES

_NETWORK = "Network"
_DEMAND = "Demand"
_SERVICE = "What counts as served"


def generate(
    context: typer.Context,
    size: Annotated[int, typer.Argument(metavar="SIZE", help="The number of nodes.")],
    out: Annotated[Path, own_option("FILE", None, "The .json file to write.", readable=False)],
    seed: Annotated[int, own_option("N", None, "The same seed and options give the same file.")] = 0,
    network: Annotated[
        str,
        own_option(
            "KIND",
            _NETWORK,
            "[bold]road[/] (planar and sparse), or the complete [bold]euclidean[/] or [bold]metric[/].",
        ),
    ] = "road",
    depots: Annotated[
        int | None, own_option("N", _NETWORK, "How many; by default 1, and none for pairs without --travel.")
    ] = None,
    damage: Annotated[
        float | None,
        own_option("SHARE", _NETWORK, "A disaster damages this share of the edges, and the rest are intact."),
    ] = None,
    node_damage: Annotated[
        float | None,
        own_option(
            "SHARE", _NETWORK, "It damages this share of the nodes, depots included; by default none."
        ),
    ] = None,
    travel: Annotated[
        float | None,
        own_option(
            "SHARE",
            _NETWORK,
            "Driving along an edge takes this share of the time to repair all of it; 0.05 is a storm.",
        ),
    ] = None,
    objective: Annotated[
        str, own_option("NAME", _DEMAND, f"One of {', '.join(OBJECTIVES)}.")
    ] = "weighted-time",
    sites: Annotated[
        float | None,
        own_option(
            "SHARE",
            _DEMAND,
            f"Share of nodes with a weight or due date; by default 1, or {SITES_IN_TOWNS} with towns. "
            f"For deadlines-first, the share with a due date; by default {SITES_WITH_DEADLINES}.",
        ),
    ] = None,
    towns: Annotated[int | None, own_option("N", _DEMAND, "Gather the people in this many towns.")] = None,
    pairs: Annotated[
        int | None, own_option("N", _DEMAND, f"How many; by default {PAIRS_PER_NODE} a node.")
    ] = None,
    near: Annotated[
        float | None,
        own_option(
            "DISTANCE", _DEMAND, "Keep each pair's ends this close. Neighbouring nodes are about 100 apart."
        ),
    ] = None,
    tightness: Annotated[
        float | None,
        own_option(
            "T",
            _DEMAND,
            f"The mean due date is 1 - T of the time that the work takes; by default {TIGHTNESS}, "
            f"or {TIGHTNESS_OF_DEADLINES:g} for deadlines-first.",
        ),
    ] = None,
    due_range: Annotated[
        float | None,
        own_option("R", _DEMAND, f"Due dates spread over this share of that time; by default {DUE_RANGE}."),
    ] = None,
    detour: Annotated[
        float | None,
        own_option("R", _SERVICE, "A place is served within R times its usual drive. It needs --travel."),
    ] = None,
    supply: Annotated[
        float | None, own_option("R", _SERVICE, "Each depot gives R times the demand that is nearest to it.")
    ] = None,
    capacity: Annotated[
        float | None, own_option("R", _SERVICE, "Each edge carries R times its usual load.")
    ] = None,
) -> None:
    """Make a random problem, for experiments."""
    from reknit.output import check_problem_path

    check_problem_path(out)
    problem = reknit.generate(**{key: value for key, value in context.params.items() if key != "out"})
    context.obj.finishing = True
    problem.write(out)
    say(f"Wrote {out}: {len(problem.nodes):,} nodes, {len(problem.edges):,} edges, {problem.objective}.")
