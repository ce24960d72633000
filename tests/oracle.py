"""The model written out plainly on a problem's dictionary, and random problems to try against it."""

import math
import random
import warnings
from itertools import combinations

from hypothesis import strategies as st

import reknit
from reknit.graph.spanning import spanning_tree
from reknit.model.work.crews import Roster
from reknit.planning.arguments import request_for
from reknit.solvers.run import Clock, TreeRun
from reknit.solvers.trees.contraction import contract
from reknit.solvers.trees.order import tree_value
from reknit.solvers.trees.problem import TreeProblem

OBJECTIVES = ("total-time", "weighted-time", "lateness", "pair-lateness")


def joined(data, built):
    """Each node's component once these edges are built."""
    group = {node["id"]: node["id"] for node in data["nodes"]}
    depots = data.get("depots", [])
    links = [(e["from"], e["to"]) for i, e in enumerate(data["edges"]) if i in built or e["duration"] == 0]
    for a, b in links + [(depots[0], depot) for depot in depots]:
        old, new = group[a], group[b]
        group = {node: new if label == old else label for node, label in group.items()}
    return group


def demands(data):
    """(node, node, weight, due) for each demand."""
    if data["objective"] == "pair-lateness":
        return [(pair["from"], pair["to"], None, pair["due"]) for pair in data["pairs"]]
    depot, nodes = data["depots"][0], data["nodes"]
    if data["objective"] == "lateness":
        return [(node["id"], depot, None, node["due"]) for node in nodes if "due" in node]
    if data["objective"] == "total-time":
        return [(node["id"], depot, 1, None) for node in nodes if node["id"] not in data["depots"]]
    return [(node["id"], depot, node["weight"], None) for node in nodes if node.get("weight")]


def can_start(data, group, edge, access):
    ends = data["edges"][edge]["from"], data["edges"][edge]["to"]
    return access == "anywhere" or not data.get("depots") or group[data["depots"][0]] in map(group.get, ends)


def connection_times(data, order, access=None):
    times, time = {}, 0
    for step in range(len(order) + 1):
        group = joined(data, order[:step])
        for number, (a, b, _, _) in enumerate(demands(data)):
            if group[a] == group[b]:
                times.setdefault(number, time)
        if step < len(order):
            assert can_start(data, group, order[step], access)
            time += data["edges"][order[step]]["duration"]
    return times


def score(data, times):
    wanted = demands(data)
    if data["objective"].endswith("time"):
        return sum(wanted[number][2] * time for number, time in times.items())
    return max(time - wanted[number][3] for number, time in times.items())


def feasible_orders(data, access=None, order=()):
    """Every order that joins two components at each step, for as long as it can."""
    group = joined(data, order)
    steps = [
        number
        for number, edge in enumerate(data["edges"])
        if group[edge["from"]] != group[edge["to"]] and can_start(data, group, number, access)
    ]
    if not steps:
        yield order
    for step in steps:
        yield from feasible_orders(data, access, (*order, step))


def optimum(data, access=None):
    """The least value over all orders, or None if there is demand and none of it can be met."""
    best = math.inf
    for order in feasible_orders(data, access):
        times = connection_times(data, order, access)
        if demands(data) and not times:
            return None
        best = min(best, score(data, times))
    return best


@st.composite
def tiny_problems(draw, most_nodes=5, most_edges=7):
    """With ties, loops, parallel and intact edges, several depots, zero weights and separate pieces."""
    size = draw(st.integers(2, most_nodes))
    node = st.integers(0, size - 1)
    duration = st.sampled_from([1, 2, 3, 0, 5, 8, 0.7, 2.25])
    due = st.integers(-3, 15)
    objective = draw(st.sampled_from(OBJECTIVES))
    data = {
        "objective": objective,
        "nodes": [{"id": number} for number in range(size)],
        "edges": draw(
            st.lists(
                st.fixed_dictionaries({"from": node, "to": node, "duration": duration}),
                min_size=size - 1,
                max_size=most_edges,
            )
        ),
        "depots": draw(st.lists(node, min_size=objective != "pair-lateness", max_size=2, unique=True)),
    }
    if objective == "pair-lateness":
        ends = draw(st.lists(st.sampled_from(list(combinations(range(size), 2))), min_size=1, max_size=5))
        data["pairs"] = [{"from": a, "to": b, "due": draw(due)} for a, b in ends]
    elif objective != "total-time":
        key, number = ("due", due) if objective == "lateness" else ("weight", st.sampled_from([1, 0, 4, 9.5]))
        for chosen in draw(st.lists(node, min_size=1, unique=True)):
            data["nodes"][chosen][key] = draw(number)
    return data


def random_problem(objective, size, extra_edges, seed, share=1.0):
    """A connected simple network with no ties. `share` of the nodes have demand."""
    rng = random.Random(seed)
    links = {(rng.randrange(node), node) for node in range(1, size)}
    others = [pair for pair in combinations(range(size), 2) if pair not in links]
    links = sorted(links) + rng.sample(others, min(extra_edges, len(others)))
    data = {
        "objective": objective,
        "nodes": [{"id": node} for node in range(size)],
        "edges": [{"from": a, "to": b, "duration": rng.uniform(1, 10)} for a, b in links],
    }
    wanted = rng.sample(range(1, size), max(1, round(share * (size - 1))))
    if objective == "pair-lateness":
        ends = [rng.sample(range(size), 2) for _ in wanted]
        data["pairs"] = [{"from": a, "to": b, "due": rng.uniform(0, 3 * size)} for a, b in ends]
        return data
    for node in wanted:
        data["nodes"][node].update(weight=rng.uniform(1, 20), due=rng.uniform(0, 3 * size))
    return data | {"depots": [0]}


def solve(data, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reknit.InputWarning)
        return reknit.solve(reknit.Problem.from_dict(data), *arguments, **{"workers": 1, **options})


def new_task(data, seed=0):
    """A search's task and run, for tests of its parts."""
    problem = data if isinstance(data, reknit.Problem) else reknit.Problem.from_dict(data)
    request = request_for(problem, None, Roster(1), None, None, False, None)
    contraction = contract(request)
    start = spanning_tree(contraction.network)
    task = TreeProblem(
        contraction.network, request.objective, contraction.demand, request.rooted, start, seed, None, 1
    )
    return task, TreeRun(Clock(), math.inf, -math.inf, start, tree_value(task.new_solver(), start))


def random_tree(network, rng):
    return spanning_tree(network, rng.permutation(len(network.source)).astype("uint32"))


def edge_set(tree):
    return frozenset(tree.edge[1:].tolist())


def result_of(steps):
    """What a proof's generator returns, once all its steps are taken."""
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value
