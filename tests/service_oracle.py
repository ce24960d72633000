"""What counts as served, stated as plainly as can be, and seeded tiny problems that are awkward for it.

A problem is the dictionary of a problem file that lists all its nodes. Repairs are numbered as in Reknit: the
edges from 0, and then the nodes. `done` is a set of those that are finished. Flows are exact fractions.
"""

import math
import random
from fractions import Fraction

import networkx as nx

SERVICES = ("connected", "within", "flow")


def damaged(data):
    """The duration of each repair, by its number."""
    parts = data["edges"] + data["nodes"]
    return {repair: part["duration"] for repair, part in enumerate(parts) if part.get("duration")}


def weights(data):
    """The demand of each place, by its id, under the objectives of time."""
    if data["objective"] == "total-time":
        return {n["id"]: 1 for n in data["nodes"] if n["id"] not in data["depots"] or n.get("duration")}
    return {node["id"]: node["weight"] for node in data["nodes"] if node.get("weight")}


def _network(data, done, nodes):
    graph, broken = nx.MultiGraph(), damaged(data).keys() - done
    graph.add_nodes_from(nodes)
    for repair, edge in enumerate(data["edges"]):
        if repair not in broken and edge["from"] in nodes and edge["to"] in nodes:
            graph.add_edge(edge["from"], edge["to"], **edge)
    return graph


def _connected(data, graph):
    return {
        n for depot in data["depots"] if depot in graph for n in nx.node_connected_component(graph, depot)
    }


def working_network(data, done):
    """The nodes that work, with the open links between them. Failures cascade from the damage."""
    broken = damaged(data).keys() - done
    working = {n["id"] for repair, n in enumerate(data["nodes"], len(data["edges"])) if repair not in broken}
    while True:
        graph = _network(data, done, working)
        live = _connected(data, graph)
        failing = working & {node["id"] for node in data["nodes"] if not live >= set(node.get("needs", ()))}
        if not failing:
            return graph
        working -= failing


def connected(data, done):
    """The nodes that work and are connected to a working depot."""
    return _connected(data, working_network(data, done))


def drives(data, done):
    """The quickest drive from a working depot to each node that has one."""
    graph = working_network(data, done)
    depots = [depot for depot in data["depots"] if depot in graph]
    return nx.multi_source_dijkstra_path_length(graph, depots, weight="travel") if depots else {}


def served_nodes(data, done):
    """The nodes that are served, under `connected` or `within`."""
    if data["service"] != "within":
        return connected(data, done)
    limits = {node["id"]: node.get("within", math.inf) for node in data["nodes"]}
    return {node for node, drive in drives(data, done).items() if drive <= limits[node] * (1 + 1e-9)}


def greatest_flow(data, done, demand):
    """The most of this demand, by id, that the depots can supply."""
    network, graph, plenty = working_network(data, done), nx.DiGraph(), sum(map(Fraction, demand.values()))
    graph.add_nodes_from([("source",), ("sink",)])

    def add(a, b, capacity):
        old = graph.get_edge_data(a, b, {"capacity": 0})["capacity"]
        graph.add_edge(a, b, capacity=old + Fraction(capacity))

    for a, b, capacity in network.edges(data="capacity", default=plenty):
        add(a, b, capacity)
        add(b, a, capacity)
    for node in data["nodes"]:
        if node["id"] in network:
            add(node["id"], ("sink",), demand.get(node["id"], 0))
            if node["id"] in data["depots"]:
                add(("source",), node["id"], node.get("supply", plenty))
    return nx.maximum_flow_value(graph, ("source",), ("sink",), flow_func=nx.flow.edmonds_karp)


def amount_served(data, done):
    """How much demand is served, under any service."""
    if data["service"] == "flow":
        return greatest_flow(data, done, weights(data))
    served = served_nodes(data, done)
    return sum(Fraction(weight) for node, weight in weights(data).items() if node in served)


def value(data, finishes, possible=None):
    """The shortfall from what the `possible` repairs serve, summed over time. `finishes` are by repair."""
    most = amount_served(data, set(damaged(data) if possible is None else possible))
    total, last, served = Fraction(0), 0, amount_served(data, set())
    for time in sorted(set(finishes.values())):
        total += (most - served) * (Fraction(time) - Fraction(last))
        last, served = time, amount_served(data, {r for r, finish in finishes.items() if finish <= time})
    return float(total) if most - served <= 1e-12 * most else math.inf


def random_problem(seed, service, *, needs=False, size=6, repairs=6, travel=None):
    """With damaged nodes and depots, several depots, parallel links, loops, zeros, fractions and circles.

    It has at most so many `repairs`, and some demand that they can serve. Links have times under `within`, or
    if `travel` is true. No limit is below the usual drive.
    """
    chance = random.Random(f"{seed} {service} {needs}")
    while True:
        data = _random_network(chance, size, repairs) | {"service": service}
        if travel or service == "within":
            for edge in data["edges"]:
                edge["travel"] = chance.choice([0, 0.1, 0.2, 0.3, 1, 1, 2, 5])
        if service == "within":
            _add_limits(chance, data)
        if service == "flow":
            _add_supplies(chance, data)
        for node in chance.choices(data["nodes"], k=chance.randint(1, 4) * needs):
            other = chance.choice(data["nodes"])
            node["needs"] = sorted({*node.get("needs", ()), other["id"]})
            if chance.random() < 0.4:
                other["needs"] = sorted({*other.get("needs", ()), node["id"]})
        if amount_served(data, set(damaged(data))) > 0:
            return data


def _random_network(chance, size, repairs):
    nodes = [{"id": n, "weight": chance.choice([0, 0.1, 0.2, 1, 1, 3, 10 / 3, 7])} for n in range(size)]
    ends = [(chance.randrange(node), node) for node in range(1, size) if chance.random() < 0.95]
    ends += [(chance.randrange(size), chance.randrange(size)) for _ in range(chance.randint(1, size))]
    ends += chance.choices(ends, k=chance.randint(0, 2))
    edges = [dict(zip(chance.sample(["from", "to"], 2), pair, strict=True), duration=0) for pair in ends]
    for part in chance.choices(edges * 3 + nodes * (chance.random() < 0.6), k=repairs):
        part["duration"] = chance.choice([0.5, 1, 1, 2, 3, 4.7])
    return {
        "objective": chance.choice(["weighted-time"] * 3 + ["total-time"]),
        "depots": chance.sample(range(size), chance.choice([1, 1, 2, 3])),
        "nodes": nodes,
        "edges": edges,
    }


def _add_limits(chance, data):
    usual = drives(data, set(damaged(data)))
    for node in data["nodes"]:
        if chance.random() < 0.85:
            node["within"] = usual.get(node["id"], 1) * chance.choice([1, 1, 1.5]) + chance.choice([0, 0, 1])


def _add_supplies(chance, data):
    scale = chance.choice([1, 1, 1e-7, 1e11]) if data["objective"] == "weighted-time" else 1
    for node in data["nodes"]:
        node["weight"] *= scale
        if node["id"] in data["depots"] and chance.random() < 0.7:
            node["supply"] = scale * chance.choice([0, 0.3, 1, 2.5, 4, 10])
    for edge in data["edges"]:
        if chance.random() < 0.7:
            edge["capacity"] = scale * chance.choice([0, 0.1, 0.3, 2 / 3, 1, 2, 5])
