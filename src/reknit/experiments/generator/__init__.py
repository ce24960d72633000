"""Seeded random problems."""

from collections.abc import Callable
from math import inf

import numpy as np
from numpy.random import Generator

from reknit.experiments.choices import (
    DUE_RANGE,
    NETWORKS,
    PAIRS_PER_NODE,
    SITES_IN_TOWNS,
    SITES_WITH_DEADLINES,
    TIGHTNESS,
    TIGHTNESS_OF_DEADLINES,
)
from reknit.experiments.generator import demand
from reknit.experiments.generator.disaster import random_damage, time_to_connect
from reknit.experiments.generator.networks import BUILDERS, RandomNetwork
from reknit.experiments.generator.service import with_detour, with_flow
from reknit.model.names import OBJECTIVES
from reknit.model.objectives import Objective, built_in
from reknit.model.problem import Edges, Nodes, Pairs, Problem
from reknit.support.arguments import choose, number, whole_number
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError
from reknit.support.messages import option

_MOST_NODES = {"road": 10_000_000, "euclidean": 5_000, "metric": 5_000}
_MOST_PAIRS = PAIRS_PER_NODE * _MOST_NODES["road"]
_MOST_OF = {"due_range": 2, "near": inf, "travel": 1000}
_APPLIES_TO: dict[str, Callable[[Objective], bool]] = {
    "sites": lambda traits: (traits.is_weighted or traits.has_deadlines) and not traits.of_pairs,
    "towns": lambda traits: traits.is_weighted,
    "pairs": lambda traits: traits.of_pairs,
    "near": lambda traits: traits.of_pairs,
    "tightness": lambda traits: traits.has_deadlines,
    "due_range": lambda traits: traits.has_deadlines,
    "detour": lambda traits: not traits.of_pairs,
    "supply": lambda traits: not traits.has_deadlines,
    "capacity": lambda traits: not traits.has_deadlines,
}


def generate(
    size: int,
    *,
    network: str = "road",
    objective: str = "weighted-time",
    seed: int = 0,
    depots: int | None = None,
    damage: float | None = None,
    node_damage: float | None = None,
    travel: float | None = None,
    sites: float | None = None,
    towns: int | None = None,
    pairs: int | None = None,
    near: float | None = None,
    tightness: float | None = None,
    due_range: float | None = None,
    detour: float | None = None,
    supply: float | None = None,
    capacity: float | None = None,
) -> Problem:
    """A random connected problem of `size` nodes. `size`, `network` and `seed` alone decide the network.

    Args:
        network: "road" (planar, 1.75 edges a node), or the complete "euclidean" or "metric".
        objective: Decides whether there are weights, due dates or pairs.
        depots: How many; 1 by default, and none for pairs without `travel`.
        damage: The share of edges that a disaster damages; the rest are intact. By default all need work.
        node_damage: The share of nodes, depots included, that it damages. By default none.
        travel: Crews drive on the edges: along each, in this share of the time that repairing the whole of it
            would take. 0.05 is like a storm, and 0.001 is negligible. By default travel takes no time.
        sites: The share of nodes with a weight or a due date; all by default, and 0.2 with `towns`.
            For deadlines-first it is the share with a due date only, and 0.05 by default.
        towns: Gather the people in this many towns, instead of weights from 1 to 100.
        pairs: How many; 6 a node by default.
        near: The greatest distance between a pair's ends. Neighbouring nodes are about 100 apart.
        tightness: The mean due date is (1 - tightness) x the time that the work takes; 0.6 by default,
            and 0 for deadlines-first.
        due_range: The width of the due dates' range, as a share of that time; 0.6 by default.
        detour: A place is served within this many times its usual drive. It needs `travel`.
        supply: Each depot gives this many times the demand that is nearest to it. By default any amount.
        capacity: Each edge carries this many times its usual load. By default any amount.
    """
    network, traits = choose("network", network, NETWORKS), built_in(objective)
    size = _whole(f"The size of a {network} network", size, 2, _MOST_NODES[network])
    _check_use(
        traits, sites=sites, towns=towns, pairs=pairs, near=near, tightness=tightness, due_range=due_range
    )
    _check_use(traits, detour=detour, supply=supply, capacity=capacity)
    _check_service(travel, detour, supply, capacity)
    if network == "metric":
        _refuse_geometry(damage=damage, towns=towns, near=near)
    shares = {"damage": damage, "node_damage": node_damage, "sites": sites, "tightness": tightness}
    for name, amount in {**shares, "due_range": due_range, "near": near, "travel": travel}.items():
        if amount is not None:
            number(option(name), amount, least=0, most=_MOST_OF.get(name, 1))
    of_pairs, possible_pairs = traits.of_pairs, size * (size - 1) // 2
    fewest = int(not of_pairs or travel is not None)  # Crews that travel set out from a depot.
    depots = fewest if depots is None else _whole("The number of depots", depots, fewest, size - 1)
    if pairs is None:
        pairs = min(PAIRS_PER_NODE * size, possible_pairs)
    pairs = _whole(option("pairs"), pairs, 1, min(possible_pairs, _MOST_PAIRS))
    if towns is not None:
        towns = _whole(option("towns"), towns, 1, size - depots)
    inhabited = sites
    if traits.puts_deadlines_first:
        inhabited, sites = None, SITES_WITH_DEADLINES if sites is None else sites
        tightness = TIGHTNESS_OF_DEADLINES if tightness is None else tightness

    # A stream for each part, so that changing the demand keeps the network, the disaster and the depots.
    streams = np.random.default_rng(whole_number(option("seed"), seed, 0)).spawn(5)
    for_network, for_damage, for_depots, rng, for_node_damage = streams
    built = BUILDERS[network](size, for_network)
    disaster = random_damage(built, damage, node_damage, for_damage, for_node_damage)
    depot_nodes, others = np.split(for_depots.permutation(size), [depots])

    def due_dates(count: int, involved: int) -> Floats:
        return demand.due_dates(
            count,
            time_to_connect(built, disaster, travel, involved),
            TIGHTNESS if tightness is None else tightness,
            DUE_RANGE if due_range is None else due_range,
            rng,
        )

    weight, due, demanded_pairs = np.full(size, np.nan), np.full(size, np.nan), Pairs()
    if traits.is_weighted:
        weight[others] = _weights(built, others, inhabited, towns, rng)
    if of_pairs:
        if near is None:
            ends = demand.any_pairs(size, pairs, rng)
        else:
            ends = demand.near_pairs(_points(built), pairs, near, rng)
        involved = np.count_nonzero(np.bincount(np.concatenate(ends)))
        demanded_pairs = Pairs(*ends, due_dates(pairs, int(involved)))
    elif traits.has_deadlines:
        chosen = others[: _count(sites, others)]
        due[chosen] = due_dates(len(chosen), len(chosen) + depots)

    x, y = np.full((2, size), np.nan) if built.points is None else built.points.T.copy()
    driving = None if travel is None else built.duration * float(travel)
    problem = Problem(
        nodes=Nodes(tuple(range(size)), weight, due, x, y, names=(None,) * size, duration=disaster.nodes),
        edges=Edges(
            tuple(range(len(built.source))), built.source, built.target, disaster.edges, travel=driving
        ),
        pairs=demanded_pairs,
        depots=np.sort(depot_nodes),
        stated_objective=traits.name,
    )
    if supply is not None or capacity is not None:
        return with_flow(problem, built.duration, supply, capacity)
    return problem if detour is None else with_detour(problem, detour)


def _check_service(travel: object, detour: object, supply: object, capacity: object) -> None:
    for name, value, least in (("detour", detour, 1), ("supply", supply, 0.01), ("capacity", capacity, 0.01)):
        if value is not None:
            number(option(name), value, least=least, most=1000)
    if detour is not None and travel is None:
        raise InputError(
            f"{option('detour')} needs driving times. Give {option('travel', 0.05)}, for example."
        )
    if detour is not None and (supply is not None or capacity is not None):
        raise InputError(
            f"A problem has one service. Give {option('detour')}, or else {option('supply')} and "
            f"{option('capacity')}."
        )


def _weights(
    built: RandomNetwork, nodes: Ints, sites: float | None, towns: int | None, rng: Generator
) -> Floats:
    """A weight for each of `nodes`, which are in random order."""
    if towns is not None:
        inhabited = max(towns, _count(SITES_IN_TOWNS if sites is None else sites, nodes))
        return demand.town_populations(_points(built)[nodes], towns, inhabited, rng)
    weights = rng.integers(1, 100, len(nodes), endpoint=True).astype(np.float64)
    weights[_count(sites, nodes) :] = 0
    return weights


def _count(share: float | None, nodes: Ints) -> int:
    return len(nodes) if share is None else max(1, round(share * len(nodes)))


def _points(built: RandomNetwork) -> Floats:
    assert built.points is not None
    return built.points


def _check_use(traits: Objective, **options: object) -> None:
    for name, value in options.items():
        if value is not None and not _APPLIES_TO[name](traits):
            others = [other for other in OBJECTIVES if _APPLIES_TO[name](built_in(other))]
            raise InputError(
                f"{option(name)} has no meaning for {traits.name}. "
                f"Leave it out, or choose the objective {' or '.join(others)}."
            )


def _refuse_geometry(**options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(
                f"{option(name)} needs coordinates, which a metric network lacks. Choose road or euclidean."
            )


def _whole(name: str, value: object, least: int, most: int) -> int:
    count = whole_number(name, value, least)
    if count > most:
        raise InputError(f"{name} must be from {least} to {most:,}, not {count:,}.")
    return count
