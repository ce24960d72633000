"""Seeded tiny problems that mix the rules of the field, and the check of a plan against the oracle."""

import random
import warnings
from copy import deepcopy
from dataclasses import dataclass, field, replace
from itertools import combinations, count

import pytest

import reknit
from tests.field_oracle import NEVER, Field, at_most, close, repair_of

OBJECTIVES = ("total-time", "weighted-time", "lateness", "pair-lateness")
TRAVEL = ("roads", "table", "straight")
RULES = ("nodes", "travel", "bases", "pace", "skills", "hours", "available", "earliest", "deadlines", "now")
# A Friday, a day before the clocks go forward, and a day before they go back.
START_DATES = ("2027-01-08T06:00", "2027-03-27T12:00[Europe/Berlin]", "2027-10-30T18:00[Europe/Berlin]")


@dataclass(frozen=True)
class Case:
    """The arguments of `Field`."""

    data: dict
    crews: object = 1
    access: str | None = None
    now: float = 0
    earlier: list = field(default_factory=list)

    @property
    def oracle(self):
        return Field(self.data, self.crews, self.access, self.now, self.earlier)

    @property
    def problem(self):
        return reknit.Problem.from_dict(self.data)

    @property
    def options(self):
        crews = self.crews if isinstance(self.crews, int) else [reknit.Crew(**row) for row in self.crews]
        return {"crews": crews, "access": self.access} | ({"now": self.now} if self.now else {})

    def stored(self, steps):
        return {"crews": len(self.oracle.crews), "schedule": steps}

    def solve(self, *arguments, **options):
        initial = {"initial_solution": self.stored(self.earlier)} if self.earlier else {}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", reknit.InputWarning)
            warnings.simplefilter("error", RuntimeWarning)
            return reknit.solve(self.problem, *arguments, **{"workers": 1} | self.options | initial | options)

    def evaluate(self, order, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", reknit.InputWarning)
            return reknit.evaluate(self.problem, order, **self.options | options)


def network(edges, nodes=None, **keys):
    """From rows of (from, to, duration) or (from, to, duration, travel), and the keys of some nodes."""
    names = dict.fromkeys([*(end for edge in edges for end in edge[:2]), *(nodes or {})])
    return {
        "objective": "total-time",
        "depots": [edges[0][0]],
        "nodes": [{"id": name, **(nodes or {}).get(name, {})} for name in names],
        "edges": [dict(zip(("from", "to", "duration", "travel"), edge, strict=False)) for edge in edges],
    } | keys


def random_case(seed, rules=(), *, objective=None, crews=None, access=None, repairs=5, size=None):
    """`rules` are among RULES and TRAVEL. There are ties, loops, parallel links and separate pieces."""
    rng = random.Random(seed)
    size, crews = size or rng.randint(3, 6), crews or rng.choice([1, 2, 2, 3])
    objective = objective or ("deadlines-first" if "deadlines" in rules else rng.choice(OBJECTIVES))
    links = [(rng.randrange(node), node) for node in range(1, size) if rng.random() < 0.9]
    links += [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(1, max(3, repairs - 3)))]
    lonely = set(range(size)) - {end for link in links if link[0] != link[1] for end in link}
    links += [(node, (node + 1) % size) for node in sorted(lonely)]  # A base must have a road.
    edges = [dict(zip(("from", "to"), rng.sample(link, 2), strict=True), duration=0) for link in links]
    nodes = [{"id": node} for node in range(size)]
    data = {"objective": objective, "nodes": nodes, "edges": edges}
    data["depots"] = rng.sample(range(size), rng.choice([1, 1, 2]))

    damaged = rng.sample(nodes, rng.randint(1, min(size, repairs - 1))) if "nodes" in rules else []
    damaged += rng.sample(edges, min(len(edges), repairs - len(damaged)))
    for item in damaged:
        item["duration"] = rng.choice([1, 2, 3, 5, 8, 0.7, 2.25])
        if "skills" in rules and rng.random() < 0.4:
            item["skill"] = rng.choice(["crane", "wire"])
        if "earliest" in rules and rng.random() < 0.4:
            item["earliest"] = rng.choice([1, 2.5, 6, 12])

    _add_demand(data, rng)
    travel = rng.choice(["roads", *TRAVEL]) if "travel" in rules else next(iter({*rules} & {*TRAVEL}), None)
    _add_travel(data, rng, travel)
    if "hours" in rules:
        # In days, work often ends with a shift, at a time that a float cannot hold exactly.
        data.update(unit=rng.choice(["hours", "hours", "days"]), start_date=rng.choice(START_DATES))
    roster = [_random_crew(rng, rules, size) for _ in range(crews)]
    if objective == "pair-lateness" and not travel and not access and rng.random() < 0.4:
        data["depots"] = []
    access = access or (rng.choice(["connected", "connected", "anywhere"]) if data["depots"] else None)
    case = Case(data, roster if any(roster) else crews, access)
    if "now" in rules and (earlier := random_steps(case.oracle, rng)):
        moment = rng.choice(earlier)[rng.choice(["start", "finish"])]
        case = replace(case, now=max(0.25, moment + rng.choice([-0.5, 0, 0.25])), earlier=earlier)
    return case


def mixed_case(seed, among=RULES, always=(), **options):
    rng = random.Random(f"rules {seed}")
    return random_case(seed, [*always, *(rule for rule in among if rng.random() < 0.4)], **options)


def with_surprises(case, seed):
    """The work so far went quicker or slower than was planned, and the survey may show some of it as done."""
    rng, data = random.Random(seed), deepcopy(case.data)
    factor, times = rng.choice([0.25, 1, 2]), ("depart", "start", "finish")
    earlier = [step | {key: step[key] * factor for key in times if key in step} for step in case.earlier]
    case = replace(case, data=data, now=case.now * factor, earlier=earlier)
    for step in earlier:
        if step["finish"] <= case.now and rng.random() < 0.3:
            case.oracle.items[repair_of(step)]["duration"] = 0
    return case


def with_new_damage(case, seed):
    """Some of what was intact has been damaged since, perhaps behind the crews."""
    rng, case = random.Random(f"damage {seed}"), replace(case, data=deepcopy(case.data))
    oracle = case.oracle
    intact = sorted(oracle.intact.keys() - set(map(repair_of, oracle.past)))
    for repair in rng.sample(intact, min(2, len(intact))):
        oracle.items[repair]["duration"] = rng.choice([0.5, 2, 6])
    return case


def paying_case(seed, what):
    """A case on roads whose best plan has a "shortcut" or "waiting" in it.

    A shortcut is a repair that hastens no connection, but without which crews come later. Waiting is a crew
    that stands still on its way for another's repair, though it could have started on one of its own.
    """
    for attempt in count():
        rules = ["roads", *["nodes"] * (attempt % 3 == 0)]
        crews = 2 if what == "waiting" else 1 + seed % 2
        case = random_case(f"{seed} {attempt}", rules, crews=crews, access="connected", repairs=4)
        oracle = case.oracle
        if {"shortcut": _has_shortcut, "waiting": _has_waiting}[what](oracle, *oracle.optimum()):
            return case
    raise AssertionError


def _has_shortcut(oracle, best, steps):
    for step in steps:
        others = [other for other in steps if other is not step]
        if oracle.score(oracle.opens(others)) == best:
            retimed = oracle.timed(lists_of(oracle, others))
            if retimed is not None and oracle.score(oracle.opens(retimed)) > best:
                return True
    return False


def _has_waiting(oracle, best, steps):
    for step in steps:
        crew, before = step["crew"] - 1, steps[: steps.index(step)]
        own = [other for other in before if other["crew"] == step["crew"]]
        place = oracle.place_after(own[-1]) if own else oracle.first_place(crew)
        journey = crew, place, place.free, repair_of(step), step["from"]
        if oracle.arrival(*journey, dict.fromkeys(oracle.opens(before), 0)) < step["start"]:
            options = oracle.next_steps(before, oracle.damaged)
            if any(other["crew"] == step["crew"] and other["start"] < step["start"] for other in options):
                return True
    return False


def _add_demand(data, rng):
    nodes, objective = data["nodes"], data["objective"]
    if objective == "pair-lateness":
        ends = rng.sample(list(combinations(range(len(nodes)), 2)), rng.randint(1, 3))
        data["pairs"] = [{"from": a, "to": b, "due": rng.randint(-3, 15)} for a, b in ends]
    if objective == "weighted-time" or (objective == "deadlines-first" and rng.random() < 0.8):
        for node in rng.sample(nodes, rng.randint(2, len(nodes))):
            node["weight"] = rng.choice([1, 2, 4, 9.5, 30])
    if objective in ("lateness", "deadlines-first"):
        for node in rng.sample(nodes, rng.randint(2, len(nodes))):
            node["due"] = rng.randint(0, 15)


def _add_travel(data, rng, kind):
    size, times = len(data["nodes"]), [0, 0.25, 0.5, 1, 1, 2, 4, 9]
    if kind == "roads":
        for edge in data["edges"]:
            edge["travel"] = rng.choice(times)
    elif kind == "table":
        sites = rng.sample(range(size), size)
        table = [[rng.choice(times) * (a != b or rng.random() < 0.1) for b in sites] for a in sites]
        data["travel_table"] = {"nodes": sites, "times": table}
    elif kind == "straight":
        data.update(unit="hours", straight_speed=rng.choice([2, 10]))
        for node in data["nodes"]:
            node.update(x=1000 * rng.randint(1, 9), y=1000 * rng.randint(1, 9))


def _random_crew(rng, rules, size):
    choices = {
        "bases": {"base": range(size)},
        "pace": {"pace": [0.5, 2, 1.5]},
        "skills": {"skills": [["crane"], ["wire"], ["crane", "wire"]]},
        "hours": {
            "hours": ["07:00-19:00", "22:00-06:00", "08:00-12:00,13:00-15:30"],
            "days": ["Mon-Fri", "Sat-Sun", "Mon-Sat"],
        },
        "available": {"available": [0.5, 3, 10]},
    }
    keys = {key: values for rule in choices if rule in rules for key, values in choices[rule].items()}
    return {key: rng.choice(values) for key, values in keys.items() if rng.random() < 0.6}


def random_steps(oracle, rng):
    """A timetable that does all the repairs that it can, in any order, each as early as its list allows."""
    steps = []
    while options := list(oracle.next_steps(steps, oracle.damaged)):
        steps.append(rng.choice(options))
    steps = oracle.timed(lists_of(oracle, steps))
    return [{key: step[key] for key in step if oracle.has_travel or key != "depart"} for step in steps]


def lists_of(oracle, steps):
    crews = range(1, len(oracle.crews) + 1)
    return [[(repair_of(step), step["from"]) for step in steps if step["crew"] == crew] for crew in crews]


def is_hopeless(oracle):
    """Whether there is demand, and none of it can be met."""
    opens = oracle.opens(oracle.past) | dict.fromkeys(oracle.possible(), 0)
    return set(oracle.service(opens)) == {NEVER}


def checked(case, *arguments, proven=False, **options):
    """Whether Reknit finds the optimum. Fails if its plan, its bound or its status is wrong."""
    oracle = case.oracle
    if is_hopeless(oracle):
        with pytest.raises(reknit.InputError):
            case.solve(*arguments, **options)
        return True
    plan = case.solve(*arguments, **options)
    score, (best, _) = oracle.replay(plan), oracle.optimum()
    assert score.unmet == best.unmet, "demand is left out"
    is_best = close(score.overdue, best.overdue) and close(score.value, best.value)
    assert is_best or score > best, "better than the optimum"
    assert is_best or plan.status != "optimal", f"falsely optimal: {score} for {best}"
    if plan.lower_bound is not None:
        assert at_most(plan.lower_bound, best.value), f"wrong bound: {plan.lower_bound} for {best}"
    assert plan.status == "optimal" or not proven, "not proven"
    return is_best
