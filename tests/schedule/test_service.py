"""Who is served when, and by which repair: against the oracle, and against the verifier's own checker."""

import random

import numpy as np
import pytest

from reknit.model.pieces import pieces_of
from reknit.model.plan import details
from reknit.model.work.service import NO_REPAIR
from reknit.schedule.service import opening_times, served_by, service_of
from reknit.schedule.service.events import serve_from_python
from tests.field_oracle import NEVER
from tests.field_problems import is_hopeless, random_case, random_steps

pytestmark = pytest.mark.filterwarnings("ignore::reknit.InputWarning")


def random_plans(count):
    """With damaged nodes and depots, loops, parallel links and pairs."""
    for seed in range(count):
        case = random_case(seed, ["nodes"], repairs=9, size=7)
        if not is_hopeless(case.oracle) and (steps := random_steps(case.oracle, random.Random(seed))):
            yield case, steps, details(case.evaluate(case.stored(steps)))


def test_the_service_and_the_verifier_agree_with_the_oracle():
    for case, steps, found in random_plans(80):
        times = sorted(time for time in case.oracle.service(case.oracle.opens(steps)) if time < NEVER)
        finish = dict(zip(found.work.repair, found.work.finish, strict=True)) | {NO_REPAIR: 0}
        for served in served_by(found.request, found.work.timetable()), found.served:
            assert sorted(served.time) == pytest.approx(times)
            assert [finish[repair] for repair in served.repair] == list(served.time)


def test_the_repair_that_serves_a_demand_is_one_without_which_it_waits():
    """Where no two repairs end together."""
    checked = 0
    for _, _, found in random_plans(40):
        request, work = found.request, found.work
        finish = work.finish + 1e-6 * np.arange(len(work.finish))
        opens = opening_times(request.problem, work.repair, finish)
        served = service_of(request).served(opens, request.demand)
        for entry in np.flatnonzero(served.time > 0):
            without = np.where(np.arange(len(opens)) == served.repair[entry], np.inf, opens)
            assert service_of(request).served(without, request.demand).time[entry] > served.time[entry]
            checked += 1
    assert checked > 40


def test_compiled_code_may_open_the_repairs_in_any_order():
    for _, _, found in random_plans(80):
        request, pieces = found.request, pieces_of(found.request.problem)
        opens = opening_times(request.problem, found.work.repair, found.work.finish)[pieces.repair]
        items = np.random.default_rng(0).permutation(np.flatnonzero(opens < np.inf)).astype(np.uint32)
        tracker, events = service_of(request).tracker(pieces, request.demand)
        serve_from_python(tracker, items, opens, events)
        served = found.served
        assert events.time @ events.weight == pytest.approx(served.time @ served.demand.weight)
        assert set(events.time) == set(served.time)
