import pytest
from hypothesis import given
from hypothesis import strategies as st

import reknit


def named(data, name):
    return reknit.Problem.from_dict(data | {"edges": [edge | {"name": name(edge)} for edge in data["edges"]]})


def test_crews_do_not_take_turns_on_one_street():
    north = [{"from": f"n{at}" if at else "D", "to": f"n{at + 1}", "duration": 2} for at in range(6)]
    south = [{"from": f"s{at}" if at else "D", "to": f"s{at + 1}", "duration": 3} for at in range(4)]
    plan = reknit.solve(named({"depots": ["D"], "edges": north + south}, lambda edge: edge["to"][0]), crews=3)
    assert len({(step["crew"], step["to"][0]) for step in plan.schedule}) == 2
    assert plan.value == sum(range(2, 13, 2)) + sum(range(3, 13, 3))


@pytest.mark.filterwarnings("ignore:mst plans for one crew")
@given(st.integers(0, 99), st.integers(2, 5), st.sampled_from(["connected", "anywhere"]))
def test_names_change_no_time(seed, crews, access):
    data = reknit.generate(15, seed=seed).to_dict()
    plain, with_names = (
        reknit.solve(named(data, name), "mst", crews=crews, access=access)
        for name in (lambda edge: None, lambda edge: f"Street {edge['from'] % 2}")
    )
    assert [step | {"crew": 0} for step in with_names.schedule] == [
        step | {"crew": 0} for step in plain.schedule
    ]
    assert reknit.evaluate(with_names.problem, with_names).value == plain.value
