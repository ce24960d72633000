"""A bound carries over from an initial plan for the same request, and from no other."""

import json

import pytest

import reknit

DATA = reknit.generate(150, damage=0.5, travel=0.1, seed=3).to_dict()


def solve(data=DATA, **options):
    return reknit.solve(
        reknit.Problem.from_dict(data), **{"crews": 2, "iterations": 0, "workers": 1} | options
    )


@pytest.fixture(scope="module")
def searched():
    plan = solve(iterations=500)
    assert plan.lower_bound > 1.01 * solve().lower_bound
    return plan


def test_the_bound_is_kept_from_a_plan_its_dictionary_and_its_file(searched, tmp_path):
    searched.write(path := tmp_path / "plan.json")
    for initial in searched, searched.to_dict(), path:
        again = solve(initial_solution=initial)
        assert again.lower_bound == searched.lower_bound
    assert solve(initial_solution=again.to_dict()).lower_bound == searched.lower_bound


def test_it_is_kept_with_a_roster_and_a_past():
    data = DATA | {"unit": "minutes", "start_date": "2027-01-04T00:00[Europe/Berlin]"}
    crews = [reknit.Crew(hours="00:00-12:00", skills="saw crane"), reknit.Crew(pace=1.5)]
    first = solve(data, crews=crews)
    later = solve(data, crews=crews, initial_solution=first, now=first.schedule[3]["finish"], iterations=300)
    stored = json.loads(json.dumps(later.to_dict()))
    again, afresh = (
        solve(data, crews=None, initial_solution=stored | more) for more in ({}, {"bound_seal": None})
    )
    assert again.lower_bound == later.lower_bound > afresh.lower_bound


def test_edited_steps_keep_the_bound_and_an_edited_bound_is_ignored(searched):
    stored = searched.to_dict()
    stored |= {"schedule": stored["schedule"][:3], "lower_bound": searched.value}
    assert solve(initial_solution=stored).lower_bound == searched.lower_bound


@pytest.mark.parametrize(
    "edit", [lambda seal: "9" + seal, lambda seal: "inf", lambda seal: "", json.dumps, len]
)
def test_a_broken_seal_is_ignored(searched, edit):
    stored = searched.to_dict()
    plan = solve(initial_solution=stored | {"bound_seal": edit(stored["bound_seal"])})
    assert plan.lower_bound == solve(initial_solution=stored | {"bound_seal": None}).lower_bound
    assert plan.lower_bound < searched.lower_bound


def with_one_smaller(part, key):
    """So slightly that the old bound would pass for a true one."""
    place = next(place for place, item in enumerate(DATA[part]) if item.get(key))
    items = list(DATA[part])
    items[place] = items[place] | {key: items[place][key] * (1 - 1e-9)}
    return {"data": DATA | {part: items}}


@pytest.mark.parametrize(
    "change",
    [
        with_one_smaller("edges", "duration"),
        with_one_smaller("edges", "travel"),
        with_one_smaller("nodes", "weight"),
        {"crews": 3},
        {"crews": [reknit.Crew(), reknit.Crew(pace=1.001)]},
        {"access": "anywhere"},
        {"objective": "total-time"},
        {"now": 1e-6},
    ],
)
def test_no_bound_is_kept_from_another_request(searched, change):
    stored = searched.to_dict()
    plans = [solve(initial_solution=each, **change) for each in (stored, stored | {"bound_seal": None})]
    assert plans[0].lower_bound == plans[1].lower_bound < min(searched.lower_bound, plans[1].value)
