"""Bases, set-up and going home, added plainly to the oracle of the field. It shares nothing with Reknit."""

import random
from dataclasses import dataclass, fields, replace
from itertools import count

from tests.field_oracle import HOURS, NEVER, Field, Place, Score, at_most, close, repair_of, shifts_on
from tests.field_problems import RULES, Case, mixed_case, random_steps

DAYS_IN_VAIN = 16


class DayField(Field):
    """A `Place` whose exits are a list is the end of a repair. Any other is a base."""

    def __init__(self, data, crews=1, access=None, now=0, earlier=(), setup=0, returns=False):
        super().__init__(data, crews, access, now, earlier)
        self.setup, self.returns = setup, returns
        bases = data.get("bases")
        self.crews = [
            {"base": bases[at % len(bases)]} | row if bases else row for at, row in enumerate(self.crews)
        ]
        self.has_journeys, self.has_travel = self.has_travel, self.has_travel or setup > 0

    def arrival(self, crew, place, depart, repair, source, opens):
        """With the set-up, which a crew may do while it waits for a damaged node at the start of its link."""
        there = self.journey(crew, place, depart, source, opens)
        goes_straight_on = isinstance(place.exits, list) and place.node == source
        ready = self.drive(crew, there, 0 if goes_straight_on else self.setup)
        return (
            max(ready, super().arrival(crew, place, depart, repair, source, opens))
            if self.on_roads
            else ready
        )

    def journey(self, crew, place, depart, goal, opens):
        return (
            Field.arrival(self, crew, place, depart, ("node", goal), goal, opens)
            if self.has_journeys
            else depart
        )

    # A crew that goes home.

    def goes_home(self, crew):
        row = self.crews[crew]
        return self.returns and self.has_travel and bool(row.get("hours") or row.get("days"))

    def base(self, crew):
        return self.crews[crew].get("base", self.depots[crew % len(self.depots)] if self.depots else None)

    def shifts(self, crew, moment):
        """Those that end after this moment. Whole days in a row are one shift."""
        row, unit = self.crews[crew], self.data["unit"]
        calendar = self.data["start_date"], unit, row.get("hours", "00:00-00:00"), row.get("days", "Mon-Sun")
        last = None
        for day in count(int(moment * HOURS[unit] // 24) - 9):
            for begin, end in shifts_on(day, *calendar):
                if last and close(last[1], begin):
                    last = last[0], end
                    continue
                if last and not at_most(last[1], moment):
                    yield max(last[0], 0), last[1]
                last = begin, end

    def last_leaving(self, crew, node, end, opens, link=None):
        """The latest time to set out for the base. `link` has just been finished, and ends at this node."""
        base = self.base(crew)
        if not self.on_links:
            always = DayField(self.data, [{}])
            return end - always.journey(0, Place(node, 0, ()), 0, base, opens)

        def ways(here, seen, time):
            """Backwards from the base: each time at which one can be at `node`."""
            for edge, other in self.links[here]:
                enters = time - self.edges[edge]["travel"]
                if other not in seen and (is_open(("edge", edge), enters) or (edge, other) == (link, node)):
                    passes = is_open(("node", other), enters)
                    if other == node and (passes or link in (None, edge)):
                        yield enters
                    elif other != node and passes:
                        yield from ways(other, seen | {other}, enters)

        def is_open(item, time):
            return not self.on_roads or at_most(opens.get(item, NEVER), time)

        return end if node == base else max(ways(base, {base}, end), default=-NEVER)

    def work_out(self, crew, repair, way, opens, place, depart, ready):
        """The start and finish of a step, shift by shift. With no `place`, the crew starts at `ready`."""
        left, start = self.items[repair]["duration"] / self.crews[crew].get("pace", 1), NEVER
        opens = {item: time for item, time in opens.items() if item != repair}
        changed, home = max(ready, *opens.values()), Place(self.base(crew), 0, range(len(self.edges)))
        for begin, end in self.shifts(crew, ready):
            if begin > changed + DAYS_IN_VAIN * 24 / HOURS[self.data["unit"]]:
                return NEVER, NEVER
            is_out = place and isinstance(place.exits, list) and place.free > begin
            sets_out = depart if depart >= begin else max(begin, self.now)
            there = self.arrival(crew, place if is_out else home, sets_out, repair, way[0], opens)
            there = ready if place is None and ready >= begin else max(there, ready)
            if there >= end:
                continue
            stop = self.last_leaving(crew, way[0], end, opens)
            finish_by = self.last_leaving(
                crew, way[1], end, opens, repair[1] if repair[0] == "edge" else None
            )
            if at_most(there + left, finish_by):
                return min(start, there), there + left
            stop = finish_by if at_most(there + left, stop) else stop
            if not at_most(stop, there):
                start, left, changed = min(start, there), left - (stop - there), max(changed, end)
        raise AssertionError

    def earliest_step(self, crew, place, is_first, repair, way, opens, connected):
        step = super().earliest_step(crew, place, is_first, repair, way, opens, connected)
        if not self.goes_home(crew):
            return step
        reach = self.in_reach(repair, way[0], opens, connected) if self.can_do(crew, repair) else NEVER
        ready = max(self.now, place.free, self.items[repair].get("earliest", 0), reach)
        if ready == NEVER:
            return step
        start, finish = self.work_out(crew, repair, way, opens, place, step["depart"], ready)
        depart = max(step["depart"], next(self.shifts(crew, start))[0]) if start < NEVER else NEVER
        return step | {"depart": depart, "start": start, "finish": finish}

    # Whole plans. A step knows of all that finish before it.

    def timed(self, lists):
        if not self.returns:
            return super().timed(lists)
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
            steps.append(min(options, key=lambda step: step["finish"]))
            lists[steps[-1]["crew"] - 1].pop(0)
        return sorted(steps, key=lambda step: step["start"])

    def optimum(self):
        if not self.returns:
            return super().optimum()
        repairs, best = self.possible(), [Score(len(self.demands) + 1, 0, 0), []]

        def extend(steps, last):
            opens = self.opens([*self.past, *steps])
            if self.score(dict.fromkeys(repairs, last) | opens) >= best[0]:
                return
            if (score := self.score(opens)) < best[0]:
                best[:] = score, steps
            for step in sorted(self.next_steps(steps, repairs), key=lambda step: step["finish"]):
                if at_most(last, step["finish"]):
                    extend([*steps, step], step["finish"])

        extend([], 0)
        return tuple(best)

    def broken_rules(self, steps):
        """For crews that go home, the rules on durations and journeys are replaced."""
        steps = [{"depart": 0} | step for step in steps]
        staying = DayField(
            self.data,
            self.crews,
            "anywhere" if self.anywhere else None,
            self.now,
            [*self.past, *self.planned],
            self.setup,
        )
        broken, opens = Field.broken_rules(staying, steps), self.opens(steps)
        if not any(map(self.goes_home, range(len(self.crews)))):
            return broken
        broken -= {"duration", "journey"}
        for crew in range(len(self.crews)):
            place = self.first_place(crew)
            for step in (step for step in steps if step["crew"] == crew + 1 and step["start"] >= self.now):
                repair, way, start = repair_of(step), (step["from"], step["to"]), step["start"]
                finish = self.finish(crew, repair, start)
                if self.goes_home(crew):
                    begin = next(self.shifts(crew, start))[0]
                    broken |= set() if at_most(begin, step["depart"]) else {"night"}
                    place = place if place.free > begin else Place(self.base(crew), 0, range(len(self.edges)))
                    begun, finish = self.work_out(crew, repair, way, opens, None, 0, start)
                    broken |= set() if close(begun, start) else {"home"}
                there = self.arrival(crew, place, step["depart"], repair, way[0], opens)
                broken |= set() if at_most(there, start) else {"journey"}
                broken |= set() if close(finish, step["finish"]) else {"duration"}
                place = self.place_after(step)
        return broken


@dataclass(frozen=True)
class DayCase(Case):
    setup: float = 0
    returns: bool = False

    @property
    def oracle(self):
        return DayField(self.data, self.crews, self.access, self.now, self.earlier, self.setup, self.returns)

    @property
    def options(self):
        return super().options | {"setup": self.setup, "return_to_base": self.returns}


def day_case(seed, returns, now=False, **options):
    """A random case of the field, with bases and set-up."""
    rng = random.Random(f"day {seed}")
    always = ["travel"] * (rng.random() < 0.85) + ["hours"] * returns
    case = mixed_case(seed, [rule for rule in RULES if rule != "now"], always, **options)
    data, nodes = case.data, range(len(case.data["nodes"]))
    if rng.random() < 0.6:
        data["bases"] = rng.choices(nodes, k=rng.randint(1, 2))
    if returns and data["unit"] == "days":
        data["unit"] = "hours"
    case = DayCase(
        *(getattr(case, field.name) for field in fields(Case)),
        rng.choice([0.25, 1, 2, 0] if returns else [0.25, 1, 2]),
        returns,
    )
    if now and (earlier := random_steps(case.oracle, rng)):
        moment = rng.choice(earlier)[rng.choice(["start", "finish"])]
        case = replace(case, now=max(0.25, moment + rng.choice([-0.5, 0, 0.25, 6])), earlier=earlier)
    return case
