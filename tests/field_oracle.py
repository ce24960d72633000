"""Damaged nodes, travel, rosters and `now`, written out plainly on a problem's dictionary.

It shares nothing with Reknit. Edges have no ids, and a repair is ("edge", position) or ("node", id).
"""

import math
from datetime import UTC, datetime, time, timedelta
from functools import cache
from itertools import count, pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

NEVER = math.inf
HOURS = {"minutes": 1 / 60, "hours": 1, "days": 24, "weeks": 168}
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


class Place(NamedTuple):
    """Where a crew is, and from when. `exits` are the links that it may take even if that node is damaged."""

    node: object
    free: float
    exits: object


class Score(NamedTuple):
    """Less is better, field by field. `overdue` is 0 but for deadlines-first."""

    unmet: int
    overdue: float
    value: float


def repair_of(step):
    return ("node", step["node"]) if step.get("edge") is None else ("edge", step["edge"])


def close(one, other):
    return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-9)


def at_most(one, other):
    return one <= other or close(one, other)


@cache
def shifts_on(day, start_date, unit, hours, days):
    """The periods of work that begin so many days after the start date."""
    text, _, zone = start_date.rstrip("]").partition("[")
    origin = datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(zone) if zone else UTC)
    date = origin.date() + timedelta(day)
    first, last = (DAYS.index(name) for name in (days.split("-") * 2)[:2])
    if (date.weekday() - first) % 7 > (last - first) % 7:
        return []
    periods = []
    for shift in hours.split(","):
        begin, end = (datetime.combine(date, time.fromisoformat(t), origin.tzinfo) for t in shift.split("-"))
        end += timedelta(end <= begin)
        periods.append([(t.timestamp() - origin.timestamp()) / 3600 / HOURS[unit] for t in (begin, end)])
    return periods


class Field:
    """A problem with its crews: a number, or dictionaries with the keys of `Crew`.

    `earlier` is the schedule of the plan that goes on from `now`.
    """

    def __init__(self, data, crews=1, access=None, now=0, earlier=()):
        self.data, self.edges, self.depots = data, data["edges"], data.get("depots", [])
        self.nodes = {node["id"]: node for node in data["nodes"]}
        self.crews = [{}] * crews if isinstance(crews, int) else crews
        self.anywhere = access == "anywhere" or not self.depots
        self.on_links = any("travel" in edge for edge in self.edges)
        self.has_travel = self.on_links or "travel_table" in data or "straight_speed" in data
        self.on_roads = self.on_links and not self.anywhere
        self.items = {("edge", number): edge for number, edge in enumerate(self.edges)}
        self.items |= {("node", name): node for name, node in self.nodes.items()}
        self.intact = {repair: 0 for repair, item in self.items.items() if not item.get("duration")}
        self.links = {name: [] for name in self.nodes}
        for number, edge in enumerate(self.edges):
            if edge["from"] != edge["to"]:
                self.links[edge["from"]].append((number, edge["to"]))
                self.links[edge["to"]].append((number, edge["from"]))
        self.damaged = [repair for repair in self.items if repair not in self.intact]
        self.now = now
        self.past = [step for step in earlier if step["start"] < now]
        self.planned = [step for step in earlier if step["start"] >= now]
        self.demands = self._demands()

    def _demands(self):
        """(node, other node or None for the depots, weight, due) for each demand."""
        objective, nodes = self.data["objective"], self.nodes.values()
        if objective == "pair-lateness":
            return [(pair["from"], pair["to"], 0, pair["due"]) for pair in self.data["pairs"]]
        if objective == "lateness":
            return [(node["id"], None, 0, node["due"]) for node in nodes if "due" in node]
        is_weighted = objective != "total-time" and any(node.get("weight") for node in nodes)
        demands = []
        for node in nodes:
            waits = node["id"] not in self.depots or bool(node.get("duration"))
            weight = node.get("weight", 0) if is_weighted else int(waits)
            due = node.get("due") if objective == "deadlines-first" else None
            if weight or due is not None:
                demands.append((node["id"], None, weight, due))
        return demands

    def ways(self, repair):
        """The (from, to) in which a repair can be done."""
        if repair[0] == "node":
            return [(repair[1], repair[1])]
        a, b = self.items[repair]["from"], self.items[repair]["to"]
        return [(a, b), (b, a)]

    # The network. `opens` says when each link and node that ever works begins to.

    def connected(self, opens, sources=None):
        """When each node is first joined to the sources, by default the depots."""
        times = {}
        waiting = {node: opens.get(("node", node), NEVER) for node in sources or self.depots}
        while waiting:
            node = min(waiting, key=waiting.get)
            times[node] = waiting.pop(node)
            onward = [(other, opens.get(("edge", edge), NEVER)) for edge, other in self.links[node]]
            onward += [(depot, 0) for depot in self.depots if node in self.depots]
            for other, link in onward:
                if other not in times:
                    joined = max(times[node], link, opens.get(("node", other), NEVER))
                    waiting[other] = min(waiting.get(other, NEVER), joined)
        return dict.fromkeys(self.nodes, NEVER) | times

    def service(self, opens):
        """When each demand is met."""
        joined = cache(lambda other: self.connected(opens, None if other is None else [other]))
        return [joined(other)[node] for node, other, _, _ in self.demands]

    def score(self, opens):
        met = [(t, w, due) for t, (_, _, w, due) in zip(self.service(opens), self.demands, strict=True)]
        met = [row for row in met if row[0] < NEVER]
        unmet, waiting = len(self.demands) - len(met), sum(t * weight for t, weight, _ in met)
        lateness = [t - due for t, _, due in met if due is not None]
        if self.data["objective"].endswith("lateness"):
            return Score(unmet, 0, max(lateness, default=0))
        return Score(unmet, round(max([0, *lateness]), 9), waiting)

    def in_reach(self, repair, source, opens, connected):
        """From when the kind of access allows this repair. On roads, all that counts is getting there."""
        kind, name = repair
        if self.anywhere or self.on_roads or (kind == "node" and name in self.depots):
            return 0
        if kind == "node":
            joins = (max(opens.get(("edge", e), NEVER), connected[other]) for e, other in self.links[name])
            return min(joins, default=NEVER)
        return connected[source] if self.has_travel else min(connected[end] for end in self.ways(repair)[0])

    # A crew, counted from 0.

    def after(self, crew, moment, amount):
        """When a crew that begins at this moment has worked so long. For 0, when it is next at work."""
        hours, days = (self.crews[crew].get(key) for key in ("hours", "days"))
        if moment == NEVER or amount == NEVER or days == "never":
            return NEVER
        if hours is None and days is None:
            return moment + amount
        calendar = self.data["start_date"], self.data["unit"], hours or "00:00-00:00", days or "Mon-Sun"
        for day in count(int(moment * HOURS[self.data["unit"]] // 24) - 2):
            for begin, end in shifts_on(day, *calendar):
                if not at_most(end, moment):
                    moment = max(moment, begin)
                    if at_most(moment + amount, end):
                        return moment + amount
                    amount -= end - moment
        raise AssertionError

    def drive(self, crew, moment, amount):
        return self.after(crew, moment, amount) if amount else moment

    def can_do(self, crew, repair):
        skills, skill = self.crews[crew].get("skills"), self.items[repair].get("skill")
        return skill is None or skills is None or skill in skills

    def finish(self, crew, repair, start):
        return self.after(crew, start, self.items[repair]["duration"] / self.crews[crew].get("pace", 1))

    def place_after(self, step):
        return Place(step["to"], step["finish"], [step.get("edge")])

    def first_place(self, crew):
        """At its base, or where the past has left it."""
        row, own = self.crews[crew], [step for step in self.past if step["crew"] == crew + 1]
        base = row.get("base", self.depots[crew % len(self.depots)] if self.depots else None)
        place = Place(base, 0, range(len(self.edges)))
        if own:
            place = self.place_after(max(own, key=lambda step: step["start"]))
        return place._replace(free=max(place.free, row.get("available", 0)))

    def departure(self, crew, place, source, is_first):
        """The earliest. A crew that is on its way at `now` need not set out again."""
        next_step = next((step for step in self.planned if step["crew"] == crew + 1), {})
        depart = next_step.get("depart", NEVER)
        if is_first and next_step.get("from") == source and place.free <= depart < self.now:
            return depart
        return max(place.free, self.now)

    def arrival(self, crew, place, depart, repair, source, opens):
        """When a crew that sets out at `depart` can be at `source`, and free to take up the repair."""
        if not self.has_travel:
            return depart
        if "travel_table" in self.data:
            sites, times = self.data["travel_table"]["nodes"], self.data["travel_table"]["times"]
            return self.drive(crew, depart, times[sites.index(place.node)][sites.index(source)])
        if not self.on_links:
            metres = math.dist(*((self.nodes[n]["x"], self.nodes[n]["y"]) for n in (place.node, source)))
            hours = metres / 1000 / self.data["straight_speed"]
            return self.drive(crew, depart, hours / HOURS[self.data["unit"]])

        def can_enter(node, edge, moment):
            if not self.on_roads or (node == place.node and edge in place.exits):
                return moment
            return max(moment, opens.get(("node", node), NEVER))

        times, waiting = {}, {place.node: depart}
        while waiting and source not in times:
            node = min(waiting, key=waiting.get)
            times[node] = waiting.pop(node)
            for edge, other in self.links[node]:
                if other not in times:
                    enter = can_enter(node, edge, times[node])
                    enter = max(enter, opens.get(("edge", edge), NEVER) if self.on_roads else 0)
                    leave = self.drive(crew, enter, self.edges[edge]["travel"])
                    waiting[other] = min(waiting.get(other, NEVER), leave)
        there = times.get(source, NEVER)
        return there if repair[0] == "node" else can_enter(source, repair[1], there)

    def earliest_step(self, crew, place, is_first, repair, way, opens, connected):
        """The step as early as the rules allow; its start is NEVER if they do not."""
        depart = self.departure(crew, place, way[0], is_first)
        ready = max(
            self.now,
            self.items[repair].get("earliest", 0),
            self.in_reach(repair, way[0], opens, connected) if self.can_do(crew, repair) else NEVER,
        )
        if ready < NEVER:
            ready = max(ready, self.arrival(crew, place, depart, repair, way[0], opens))
        start = self.after(crew, ready, 0)
        step = {"edge": None, repair[0]: repair[1], "from": way[0], "to": way[1], "crew": crew + 1}
        return step | {"depart": depart, "start": start, "finish": self.finish(crew, repair, start)}

    # Whole plans.

    def opens(self, steps):
        return {repair_of(step): step["finish"] for step in steps} | self.intact

    def next_steps(self, steps, repairs):
        """Each step that a crew could add to these new ones, as early as it could."""
        opens = self.opens([*self.past, *steps])
        connected = self.connected(opens)
        for crew in range(len(self.crews)):
            own = [step for step in steps if step["crew"] == crew + 1]
            place = self.place_after(own[-1]) if own else self.first_place(crew)
            for repair in (repair for repair in repairs if repair not in opens):
                for way in self.ways(repair)[: 2 if self.has_travel else 1]:
                    step = self.earliest_step(crew, place, not own, repair, way, opens, connected)
                    if step["start"] < NEVER:
                        yield step

    def timed(self, lists):
        """The steps of crews' lists of (repair, from), each at its earliest; None if one waits for ever."""
        steps, lists = [], [list(own) for own in lists]
        while any(lists):
            heads = {(crew + 1, *own[0]) for crew, own in enumerate(lists) if own}
            options = [
                step
                for step in self.next_steps(steps, {repair for _, repair, _ in heads})
                for source in ([step["from"]] if self.has_travel else [step["from"], step["to"]])
                if (step["crew"], repair_of(step), source) in heads
            ]
            if not options:
                return None
            steps.append(min(options, key=lambda step: step["start"]))
            lists[steps[-1]["crew"] - 1].pop(0)
        return steps

    def possible(self):
        """The repairs to come that some crew could get to."""
        found, opens = [], self.opens(self.past)
        while True:
            connected = self.connected(opens)
            more = {
                repair: 0
                for repair in self.damaged
                for crew in range(len(self.crews))
                for way in self.ways(repair)
                if repair not in opens
                and self.earliest_step(crew, self.first_place(crew), True, repair, way, opens, connected)[
                    "start"
                ]
                < NEVER
            }
            if not more:
                return found
            found, opens = [*found, *more], opens | more

    def optimum(self):
        """The best score of any plan, and that plan's new steps.

        Lists are extended in order of start, so each step knows of all the work that could help it.
        """
        repairs, best = self.possible(), [Score(len(self.demands) + 1, 0, 0), []]
        pace = max(crew.get("pace", 1) for crew in self.crews)
        least = {repair: self.items[repair]["duration"] / pace for repair in repairs}

        def extend(steps, last):
            opens = self.opens([*self.past, *steps])
            if self.score({repair: last[0] + least[repair] for repair in repairs} | opens) >= best[0]:
                return
            if (score := self.score(opens)) < best[0]:
                best[:] = score, steps
            for step in sorted(self.next_steps(steps, repairs), key=lambda step: step["finish"]):
                if (step["start"] + 1e-9, step["crew"]) > last:
                    extend([*steps, step], (step["start"], step["crew"]))

        extend([], (0, 0))
        return tuple(best)

    def broken_rules(self, steps):
        """The names of the rules that a schedule breaks."""
        broken, opens = set(), self.opens(steps)
        connected = self.connected(opens)

        def rule(name, holds):
            broken.update([] if holds else [name])

        def facts(step):
            return repair_of(step), step["crew"], round(step["start"], 9), round(step["finish"], 9)

        stands = {facts(step) for step in self.past}
        rule("past", stands <= set(map(facts, steps)))
        rule("once", len(set(map(repair_of, steps))) == len(steps))
        rule("order", all(one["start"] <= other["start"] for one, other in pairwise(steps)))
        rule("crew", all(1 <= step["crew"] <= len(self.crews) for step in steps))
        for crew in range(len(self.crews)):
            place = self.first_place(crew)
            own = [step for step in steps if step["crew"] == crew + 1 and facts(step) not in stands]
            for step in own:
                repair, source, start = repair_of(step), step["from"], step["start"]
                rule("damaged", repair in self.damaged)
                rule("ends", (source, step["to"]) in self.ways(repair))
                rule("skill", self.can_do(crew, repair))
                rule("earliest", at_most(self.items[repair].get("earliest", 0), start))
                rule("now", at_most(self.now, start))
                rule("free", at_most(place.free, start))
                # A user may have a step start at the very end of a shift.
                rule("hours", at_most(self.after(crew, max(0, start - 1e-6), 0), start))
                rule("duration", close(self.finish(crew, repair, start), step["finish"]))
                rule("access", at_most(self.in_reach(repair, source, opens, connected), start))
                if self.has_travel:
                    depart = step["depart"]
                    rule("depart", at_most(self.departure(crew, place, source, step is own[0]), depart))
                    rule("journey", at_most(self.arrival(crew, place, depart, repair, source, opens), start))
                place = self.place_after(step)
        return broken

    def replay(self, plan):
        """The score of a plan. Fails unless crews could follow it and all that it says of itself is true."""
        steps = plan.schedule
        assert not (broken := self.broken_rules(steps)), broken
        times, score = self.service(self.opens(steps)), self.score(self.opens(steps))
        assert close(plan.value, score.value), (plan.value, score)
        assert math.isclose(plan.overdue or 0, score.overdue, abs_tol=1e-8), (plan.overdue, score)
        unmet = [demand[:2] for demand, t in zip(self.demands, times, strict=True) if t == NEVER]
        assert set(plan.unreachable) == {a if b is None else (a, b) for a, b in unmet}, "unreachable"
        last = max((t for t in times if t < NEVER), default=0)
        assert all(step["needed"] == (step["start"] < last) for step in steps), "needed"
        return score
