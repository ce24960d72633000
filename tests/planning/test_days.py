"""Days of random events, checked by book-keeping on the ground that shares nothing with the record."""

import random
import tempfile
import warnings
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

import reknit
from tests.planning.work_lists import first_served, rows_of, save

pytest.importorskip("shapely")

# Straight roads, with a loop among them. Ground is cells of 100 m, each known by its middle.
ROADS = [(0j, 600 + 0j), (600 + 0j, 600 + 400j), (0j, 400j), (400j, 600 + 400j), (600 + 0j, 1000 + 0j)]
START, DRIVE = datetime(2027, 3, 1), 0.01  # hours a cell
SEEDS = st.integers(0, 10**6)


def along(source, target, offset):
    step = (target - source) / abs(target - source) * 100
    return [source + step * (at + offset) for at in range(round(abs(target - source) / 100))]


def cells(source, target):
    return {complex(round(one.real), round(one.imag)) for one in along(source, target, 0.5)}


CELLS = sorted({cell for road in ROADS for cell in cells(*road)}, key=str)
STOPS = [stop for road in ROADS for stop in along(*road, 0)[1:]]


def puddle(cell):
    way = 1 if cell.real % 100 else 1j
    corners = (cell + way * corner for corner in (-50, -9j, 50, 9j, -50))
    return f"POLYGON (({', '.join(f'{one.real} {one.imag}' for one in corners)}))"


class Recovery(RuleBasedStateMachine):
    @initialize(seed=SEEDS)
    def storm(self, seed):
        self.random, self.folder = random.Random(seed), tempfile.TemporaryDirectory()
        self.flood, self.reports = set(self.random.sample(CELLS, 9)), {}
        self.places = {1000 + 0j, 400j, *self.random.sample(STOPS, 2)}
        self.crews, self.hired = ["Alpha", "Bravo"], 0
        self.now, self.rows, self.served = 0.0, None, {}
        # The book: what crews have taken on, the ground where one may have stopped, and what each has done.
        self.dried, self.cleared, self.broken_off, self.done = set(), set(), set(), []
        self.report(2)
        self.extract()
        self.plan_the_day()

    def teardown(self):
        if hasattr(self, "folder"):
            self.folder.cleanup()

    def report(self, count):
        # A spot that is reported once more while a crew is at work on it is taken to be the same damage.
        at_work = self.broken_off & {cell for cell, _ in self.cleared}
        for cell in self.random.sample([cell for cell in CELLS if cell not in at_work], count):
            self.reports[cell, self.now] = self.random.choice([1, 2, 4])

    def extract(self):
        """The same roads in other rows, directions and pieces, with other ids."""
        pieces = []
        for source, target in ROADS:
            ends = [
                source,
                *self.random.sample(along(source, target, 0)[1:], self.random.randint(0, 1)),
                target,
            ]
            pieces += [pair[:: self.random.choice([1, -1])] for pair in pairwise(ends)]
        self.random.shuffle(pieces)
        self.roads = [
            {"id": at, "wkt": f"LINESTRING ({a.real} {a.imag}, {b.real} {b.imag})"}
            for at, (a, b) in enumerate(pieces, 1)
        ]

    @rule(
        hours=st.sampled_from([0.75, 1.5, 3.25]),
        events=st.sets(
            st.sampled_from(["rise", "fall", "report", "tidy", "place", "extract", "leave", "join", "marks"])
        ),
    )
    def day(self, hours, events):
        self.now += hours
        self.keep_the_book("marks" in events)
        if "rise" in events:
            self.flood |= set(self.random.sample(CELLS, 3))
        if "fall" in events:
            self.flood = {cell for cell in sorted(self.flood, key=str) if self.random.random() < 0.6}
        if "report" in events:
            self.report(2)
        if "tidy" in events:
            self.reports = {key: work for key, work in self.reports.items() if key not in self.cleared}
        if "place" in events:
            self.places.add(self.random.choice(STOPS))
        if "extract" in events:
            self.extract()
        if "leave" in events and len(self.crews) > 1:
            self.crews.remove(self.random.choice(self.crews))
        if "join" in events:
            self.hired += 1
            self.crews.insert(0, f"Army {self.hired}")
        self.plan_the_day()

    def keep_the_book(self, with_marks):
        """Decide how each step went, mark its row, and note what that has done to the ground."""
        behind = set()
        for row, ground in self.rows:
            start, finish, crew = float(row["start"]), float(row["finish"]), row["crew_name"]
            if row["state"] in ("done", "stopped") or start >= self.now or crew in behind:
                continue
            luck = self.random.random() if with_marks else 1
            if luck < 0.25 and row["state"] == "planned":
                row["state"] = "not started"
                continue
            damaged = (self.flood - self.dried) | {key[0] for key in self.reports.keys() - self.cleared}
            self.dried |= ground & self.flood
            self.cleared |= {key for key in self.reports if key[0] in ground}
            if luck < 0.5:
                row.update(state="under way", left=1.25)
                behind.add(crew)
            elif finish <= self.now:
                self.done.append((crew, ground & damaged, start, finish))
                continue
            self.broken_off |= ground

    def problem(self):
        reports = [
            {"x": cell.real, "y": cell.imag, "hours": work, "reported": START + timedelta(hours=time)}
            for (cell, time), work in self.reports.items()
        ]
        damage = [[{"wkt": puddle(cell)} for cell in self.flood], reports]
        places = [{"name": str(one), "x": one.real, "y": one.imag, "people": 10} for one in self.places]
        options = {"damage_from": [one for one in damage if one]} if any(damage) else {}
        return reknit.Problem.from_frames(
            self.roads if options else [road | {"damage": 0} for road in self.roads],
            places,
            depots=[(0, 0)],
            crs="local",
            rate=100,
            unit="hours",
            speed=10,
            start_date=START,
            **options,
        )

    def plan_the_day(self):
        path = Path(self.folder.name, "list.csv")
        rows = self.rows and self.random.sample([row for row, _ in self.rows], len(self.rows))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", reknit.InputWarning)
            problem, going_on = (
                self.problem(),
                {"initial_solution": save(path, rows), "now": self.now} if rows else {},
            )
            crews = [reknit.Crew(name) for name in self.crews]
            plan = reknit.solve(problem, crews=crews, repair_all=True, iterations=0, workers=1, **going_on)
            plan.write(path)
            again = reknit.evaluate(problem, path)
        assert again.value == pytest.approx(plan.value), "a plan that is read back has the same figures"
        nodes = problem.nodes
        spot = {str(name): complex(x, y) for name, x, y in zip(nodes.ids, nodes.x, nodes.y, strict=True)}
        self.rows = [(row, cells(spot[row["from"]], spot[row["to"]])) for row in rows_of(path)]
        self.check_what_is_done()
        for source, target in zip(problem.edges.source, problem.edges.target, strict=True):
            self.check_what_is_left(cells(*(spot[str(nodes.ids[end])] for end in (source, target))))
        served = first_served(plan, self.folder.name)
        assert {name: served[name] for name in self.served} == pytest.approx(self.served), "the past is kept"
        # What is served by now may yet be put later by a mark, but only on a step that ends after it.
        self.served = {name: time for name, time in served.items() if name.endswith("j)") and time < self.now}

    def check_what_is_done(self):
        for crew, ground, start, finish in self.done:
            own = [
                there
                for row, there in self.rows
                if (row["crew_name"], row["state"]) == (crew, "done")
                and start - 1e-6 <= float(row["start"]) <= float(row["finish"]) <= finish + 1e-6
            ]
            assert own, "finished work stays in the list, with its crew and its times"
            assert ground <= set().union(*own), "and on its ground"

    def check_what_is_left(self, ground):
        wet = ground & self.flood - self.dried
        spots = [
            (key[0], work)
            for key, work in self.reports.items()
            if key[0] in ground and key not in self.cleared
        ]
        in_water = sum(work for cell, work in spots if cell in wet)
        work = max(len(wet), in_water) + sum(work for _, work in spots) - in_water
        to_come = [row for row, there in self.rows if there == ground and row["state"] == "planned"]
        planned = sum(float(row["finish"]) - float(row["start"]) for row in to_come)
        assert all(row["crew_name"] in self.crews for row in to_come)
        expected = work + DRIVE * len(ground) * (work > 0)
        if ground & self.broken_off:
            going = [row for row, there in self.rows if there == ground and row["state"] == "under way"]
            planned += sum(float(row["finish"]) - self.now for row in going)
            assert planned >= work - 1e-4, "all other damage is still known"
        else:
            assert planned == pytest.approx(expected, abs=1e-4), "all other damage is known, and no more"


TestRecovery = Recovery.TestCase
TestRecovery.settings = settings(max_examples=12, stateful_step_count=5)
