"""Comparing numbers of crews."""

import json

from reknit.app import session


def test_more_crews_start_from_the_best_plan_that_they_can_carry_out(launch, arguments, monkeypatch):
    searches, solve = [], session.solve

    def noting(problem, initial_solution, **options):
        start = initial_solution and json.loads(initial_solution.read_bytes())
        plan = solve(problem, initial_solution=initial_solution, **options)
        searches.append((start and start["crews"], plan.crews, plan.value))
        return plan

    monkeypatch.setattr(session, "solve", noting)
    client = launch(arguments | {"time_limit": None, "iterations": 0, "workers": 1})
    client.planned()
    for count in 1, 3, 9:
        view = client.planned("try_crews", count=count)
    assert [search[:2] for search in searches] == [(None, 2), (2, 1), (2, 3), (3, 9)]
    values = [value for _, _, value in sorted(searches, key=lambda search: search[1])]
    assert values == sorted(values, reverse=True)
    assert "more crews" in view["parts"]["outcome"]["idle"]
