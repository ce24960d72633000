"""The tiny problems of the field with a service beyond connection, and their oracle."""

import math
import random
from copy import deepcopy
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from tests import service_oracle
from tests.field_oracle import NEVER, Field, Score
from tests.field_problems import RULES, Case, mixed_case


class ServiceField(Field):
    """Under flow there is one demand, which is met once the most that can be supplied is."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self._served = cache(lambda done: service_oracle.served_nodes(self.data, done))
        self._amount = cache(lambda done: service_oracle.amount_served(self.data, done))
        self._is_flow = self.data["service"] == "flow"
        self._repaired = self._done(self.opens(self.past) | dict.fromkeys(self.possible(), 0), NEVER)
        self._most = self._amount(self._repaired)

    def _done(self, opens, time):
        numbers = {repair: number for number, repair in enumerate(self.items)}
        return frozenset(numbers[repair] for repair, finish in opens.items() if finish <= time)

    def _stages(self, opens):
        return [(time, self._done(opens, time)) for time in sorted({0, *opens.values()} - {NEVER})]

    def service(self, opens):
        stages = self._stages(opens)
        if self._is_flow:
            last = min(
                (t for t, done in stages if self._amount(done) >= self._most * (1 - 1e-11) > 0), default=NEVER
            )
            live = service_oracle.connected(self.data, self._repaired)
            return [last if node in live else NEVER for node, *_ in self.demands]
        return [
            min((t for t, done in stages if node in self._served(done)), default=NEVER)
            for node, *_ in self.demands
        ]

    def score(self, opens):
        if not self._is_flow:
            return super().score(opens)
        served = value = 0
        for time, done in self._stages(opens):
            served, value = self._amount(done), value + (self._amount(done) - served) * Fraction(time)
        return Score(int(served < self._most * (1 - 1e-11)), 0, float(value))


@dataclass(frozen=True)
class ServiceCase(Case):
    @property
    def oracle(self):
        return ServiceField(self.data, self.crews, self.access, self.now, self.earlier)


def service_case(seed, service, needs=False, among=RULES, **options):
    """The rules of the field at random, with limits that bind and circles of needs."""
    chance = random.Random(f"{seed} {service} {needs}")
    objectives = ["total-time", "weighted-time"] + ["lateness", "deadlines-first"] * (service != "flow")
    always = ["roads"] * (service == "within")
    among = [rule for rule in among if rule != "travel" or not always]
    case = mixed_case(seed, among, always, objective=chance.choice(objectives), **options)
    data = deepcopy(case.data) | {"service": service}
    nodes = data["nodes"]
    if service == "within":
        usual = service_oracle.drives(data, set(service_oracle.damaged(data)))
        for node in nodes:
            if chance.random() < 0.85:
                node["within"] = usual.get(node["id"], 1) * chance.choice([1, 1, 1.5]) + chance.choice(
                    [0, 0, 1]
                )
    if service == "flow":
        for part, key in [(nodes[depot], "supply") for depot in data["depots"]] + [
            (edge, "capacity") for edge in data["edges"]
        ]:
            if (amount := chance.choice([math.inf, math.inf, 0.3, 1, 2, 2.5, 10])) < math.inf:
                part[key] = amount * (3 if key == "supply" else 1)
    for _ in range(chance.randint(1, 3) * needs):
        one, other = chance.sample(nodes, 2)
        for node, needed in [(one, other), (other, one)][: chance.choice([1, 1, 2])]:
            node["needs"] = sorted({*node.get("needs", ()), needed["id"]})
    return ServiceCase(data, case.crews, case.access, case.now, case.earlier)
