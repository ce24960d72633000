"""A site problem as an OR-Tools CP-SAT model: python benchmarks/cp_sat.py PROBLEM CREWS SECONDS WORKERS.

It prints each crew's route as JSON. `travel.py` runs it in a process of its own, without Reknit, since
OR-Tools and highspy each bring a copy of HiGHS. The problem has one depot, a travel table, and damage at
nodes only. Routes are circuits through the depot, with a free way back; times follow the chosen arcs; and
the search starts from a complete greedy solution.
"""

import json
import sys
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import ortools
from ortools.sat.python import cp_model

TICKS = 10_000  # to a unit of time, if times are not whole; the files have four decimals


class Sites(NamedTuple):
    """Site 0 is the depot. A demand is a set of ways, and is met once all sites on one way are repaired."""

    ids: list
    ticks: int
    leg: list[list[int]]  # from the finish at one site to the finish at another
    demand: Counter[frozenset[frozenset[int]]]  # weights


def read(path: Path) -> Sites:
    data = json.loads(path.read_text(encoding="utf-8"))
    (depot,), table = data["depots"], data["travel_table"]
    work = {node["id"]: node["duration"] for node in data["nodes"] if node.get("duration")}
    ids = [depot, *work]
    places = [table["nodes"].index(name) for name in ids]
    leg = [
        [table["times"][a][b] + work.get(to, 0) for b, to in zip(places, ids, strict=True)] for a in places
    ]
    ticks = 1 if all(value == int(value) for row in leg for value in row) else TICKS

    graph, demand = nx.Graph((edge["from"], edge["to"]) for edge in data["edges"]), Counter()
    for node in data["nodes"]:
        if node.get("weight") and node["id"] != depot:
            paths = nx.all_simple_paths(graph, depot, node["id"])
            ways = {frozenset(ids.index(name) for name in path if name in work) for path in paths}
            if ways and all(ways):
                demand[frozenset(a for a in ways if not any(b < a for b in ways))] += node["weight"]
    return Sites(ids, ticks, [[round(ticks * value) for value in row] for row in leg], demand)


def greedy(sites: Sites, crews: int) -> tuple[set[tuple[int, int]], dict[int, int]]:
    """Arcs and finishes. The first free crew takes the site that most weight waits for, per unit of time."""
    waiting = Counter()
    for ways, weight in sites.demand.items():
        waiting.update(dict.fromkeys(min(ways, key=len), weight))
    arcs, finish, at, left = set(), {0: 0}, [0] * crews, list(range(1, len(sites.ids)))
    while left:
        here = min(at, key=finish.get)
        site = max(left, key=lambda to: waiting[to] / max(1, sites.leg[here][to]))
        finish[site], at[at.index(here)] = finish[here] + sites.leg[here][site], site
        arcs.add((here, site))
        left.remove(site)
    return arcs | {(last, 0) for last in at if last}, finish


def solve(sites: Sites, crews: int, seconds: float, workers: int) -> dict:
    model, every = cp_model.CpModel(), range(len(sites.ids))
    first_arcs, first_finish = greedy(sites, crews)
    horizon = 2 * max(first_finish.values())
    hinted = {}

    def moment(hint: int, least: int = 0) -> cp_model.IntVar:
        variable = model.new_int_var(least, horizon, "")
        model.add_hint(variable, hint)
        hinted[variable.index] = hint
        return variable

    def extreme(pick, variables: list[cp_model.IntVar]) -> cp_model.IntVar:
        if len(variables) == 1:
            return variables[0]
        result = moment(pick(hinted[variable.index] for variable in variables))
        (model.add_max_equality if pick is max else model.add_min_equality)(result, variables)
        return result

    earliest = nx.single_source_dijkstra_path_length(
        nx.complete_graph(every, nx.DiGraph), 0, weight=lambda a, b, _: sites.leg[a][b]
    )
    finish = [0, *(moment(first_finish[site], earliest[site]) for site in every[1:])]
    arcs = {(a, b): model.new_bool_var("") for a in every for b in every if a != b}
    for (a, b), is_used in arcs.items():
        model.add_hint(is_used, (a, b) in first_arcs)
        if b:
            model.add(finish[b] == finish[a] + sites.leg[a][b]).only_enforce_if(is_used)
    (model.add_circuit if crews == 1 else model.add_multiple_circuit)([(*arc, x) for arc, x in arcs.items()])
    model.add(sum(arcs[0, site] for site in every[1:]) <= crews)
    met = [
        (weight, extreme(min, [extreme(max, [finish[site] for site in way]) for way in ways]))
        for ways, weight in sites.demand.items()
    ]
    model.minimize(sum(weight * when for weight, when in met))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    began = time.process_time()
    status = solver.solve(model)
    hint = sum(weight * hinted[when.index] for weight, when in met)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        used, value = {arc for arc, x in arcs.items() if solver.value(x)}, solver.objective_value
    elif status == cp_model.UNKNOWN:  # Its user would still have the greedy solution.
        used, value = first_arcs, hint
    else:
        sys.exit(f"CP-SAT says {solver.status_name(status)}")
    following, routes = dict(used), [[b] for a, b in sorted(used) if a == 0]
    for route in routes:
        while following[route[-1]]:
            route.append(following[route[-1]])
    return {
        "value": value / sites.ticks,
        "hint": hint / sites.ticks,
        "routes": [[sites.ids[site] for site in route] for route in routes],
        "processor_seconds": time.process_time() - began,
        "version": ortools.__version__,
    }


if __name__ == "__main__":
    path, crews, seconds, workers = sys.argv[1:]
    print(json.dumps(solve(read(Path(path)), int(crews), float(seconds), int(workers))))
