"""Small plans for each kind of service, whose times can be worked out by hand."""

import pytest

import reknit


def problem(links, nodes, travel=None, **more):
    """A link is its ends, its duration and perhaps more keys. The depot is A."""
    driving = {} if travel is None else {"travel": travel}
    edges = [{"from": a, "to": b, "duration": time} | driving | dict(*keys) for a, b, time, *keys in links]
    ids = dict.fromkeys(end for link in links for end in link[:2])
    data = {"nodes": [{"id": node} | nodes.get(node, {}) for node in ids], "edges": edges, "depots": ["A"]}
    return reknit.Problem.from_dict(data | {"objective": "weighted-time"} | more)


def town_with_wards(**options):
    """The junction J opens after 24 hours, Near after 48 and Far after 96. Dry is never cut off."""
    places = {"N": ("Near", 30, "Shore"), "F": ("Far", 10, "Hills"), "D": ("Dry", 60, "Shore")}
    nodes = {
        node: {"name": name, "weight": people, "attributes": {"Ward name": ward}}
        for node, (name, people, ward) in places.items()
    }
    links = [("A", "J", 24), ("J", "N", 24), ("J", "F", 48), ("F", "X", 1), ("A", "D", 0)]
    return reknit.evaluate(problem(links, nodes, unit="hours"), [0, 1, 2, 3], **options)


def detour(service):
    """The crew opens the slow road to P by time 6, and then the quick one, from P's end, by 19."""
    links = [("A", "P", 6, {"travel": 3}), ("P", "A", 13, {"travel": 1})]
    return problem(
        links, {"P": {"weight": 1} | ({"within": 1.5} if service == "within" else {})}, service=service
    )


def short_supply():
    """P wants 8, has 2 from the start, and gets 6 once the main is repaired."""
    links = [("A", "P", 2), ("A", "P", 0, {"capacity": 2})]
    with pytest.warns(reknit.InputWarning, match="only 6"):
        return reknit.evaluate(problem(links, {"A": {"supply": 6}, "P": {"weight": 8}}, service="flow"), [0])


def water_and_power():
    links = [("water:A", "water:14", 0), ("water:14", "water:T", 1), ("power:A", "power:28", 2)]
    nodes = {
        "water:14": {"name": "Pump 14", "needs": ["power:28"]},
        "water:T": {"name": "Town", "weight": 9},
        "power:28": {"name": "Substation 28", "weight": 1},
    }
    return reknit.evaluate(problem(links, nodes, depots=["water:A", "power:A"]), [1, 2], access="anywhere")
