"""Moving a step by hand, against times that are worked out here."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reknit
from reknit.planning.moves import moved


def name(step):
    return f"Step {step + 1}"


@settings(max_examples=40)
@given(st.lists(st.tuples(st.integers(1, 9), st.integers(1, 9)), min_size=2, max_size=6), st.data())
def test_on_a_star_each_crew_does_its_new_list_without_a_break(spokes, data):
    nodes = [{"id": "hub"}, *({"id": at, "weight": weight} for at, (_, weight) in enumerate(spokes))]
    edges = [{"from": "hub", "to": at, "duration": duration} for at, (duration, _) in enumerate(spokes)]
    problem = reknit.Problem.from_dict({"nodes": nodes, "edges": edges, "depots": ["hub"]})
    plan = reknit.evaluate(problem, range(len(spokes)), crews=2)
    step, crew = data.draw(st.integers(0, len(spokes) - 1)), data.draw(st.integers(1, 2))
    lists = {
        own: [at for at, each in enumerate(plan.schedule) if each["crew"] == own and at != step]
        for own in (1, 2)
    }
    before = data.draw(st.sampled_from([*lists[crew], None]))
    lists[crew].insert(len(lists[crew]) if before is None else lists[crew].index(before), step)
    value = 0
    for own in lists.values():
        time = 0
        for duration, weight in (spokes[plan.schedule[at]["edge"]] for at in own):
            time += duration
            value += weight * time
    assert moved(plan, [step], crew, before, name).value == value


def ring(**more):
    edges = [{"from": at, "to": (at + 1) % 4, "duration": int(at != 3), **more} for at in range(4)]
    return reknit.Problem.from_dict({"edges": edges, "depots": [0]})


def test_a_step_that_no_crew_could_reach_is_refused_with_the_reason():
    with pytest.raises(reknit.InputError, match="Step 2: crew 1 would wait for ever"):
        moved(reknit.evaluate(ring(), [0, 1]), [1], 1, 0, name)


def test_a_run_of_steps_is_turned_round_if_the_crew_now_comes_from_its_other_end():
    plan = reknit.evaluate(ring(travel=1), [(0, 1), (1, 2), (2, 3)])
    steps = moved(plan, [1, 2], 1, 0, name).schedule
    assert [(step["from"], step["to"]) for step in steps[:2]] == [(3, 2), (2, 1)]
