import pytest

import reknit


@pytest.fixture
def chain():
    """Make the plan that builds a path from its first node, given its edges' ids and durations."""

    def make(ids, durations, nodes=None, **more):
        nodes = nodes or [{"id": number} for number in range(len(ids) + 1)]
        edges = [
            {"id": edge, "from": one["id"], "to": other["id"], "duration": duration}
            for edge, one, other, duration in zip(ids, nodes, nodes[1:], durations, strict=False)
        ]
        problem = reknit.Problem.from_dict(
            {"nodes": nodes, "edges": edges, "depots": [nodes[0]["id"]], **more}
        )
        return reknit.evaluate(problem, [edge["id"] for edge in edges if edge["duration"]])

    return make
