"""`evaluate` times crews' lists as early as the oracle can, and keeps a timetable in every form."""

import pickle
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reknit
from tests.field_oracle import repair_of
from tests.field_problems import RULES, Case, is_hopeless, lists_of, mixed_case, network, random_steps

pytestmark = pytest.mark.filterwarnings("ignore::reknit.InputWarning")

BUT_NOW = [rule for rule in RULES if rule != "now"]
SEEDS = st.integers(0, 10**6)


def only(steps, *keys):
    return [{key: step[key] for key in ("edge", "node", *keys) if key in step} for step in steps]


def times(steps):
    return {repair_of(s): (s["crew"], round(s["start"], 6), round(s["finish"], 6)) for s in steps}


def case_with_steps(seed, among=BUT_NOW, **options):
    """The first case from this seed on in which a random timetable meets all the demand that can be met."""
    while True:
        case = mixed_case(seed, among, **options)
        oracle = case.oracle
        steps = case.earlier or random_steps(oracle, random.Random(seed))
        if steps and not is_hopeless(oracle) and len(steps) == len(oracle.possible()) + len(oracle.past):
            return case, steps
        seed += 10**6 + 1


def check_lists(case, steps, seed):
    """As they are, and with a list shuffled, which may leave crews waiting for each other for ever."""
    oracle, rng = case.oracle, random.Random(seed)
    for listed in steps, rng.sample(steps, len(steps)):
        lists, earliest = (
            case.stored(only(listed, "from", "to", "crew")),
            oracle.timed(lists_of(oracle, listed)),
        )
        if earliest is None:
            with pytest.raises(reknit.InputError, match=r"Step \d"):
                case.evaluate(lists)
        else:
            plan = case.evaluate(lists)
            oracle.replay(plan)
            assert times(plan.schedule) == times(earliest)


@given(seed=SEEDS)
@settings(max_examples=100)
def test_lists_are_timed_as_early_as_can_be(seed):
    check_lists(*case_with_steps(seed, repairs=7), seed)


def check_starts(case, steps):
    plan = case.evaluate(case.stored(steps))
    case.oracle.replay(plan)
    assert times(plan.schedule) == times(steps)


@given(seed=SEEDS)
@settings(max_examples=50)
def test_a_timetable_is_kept(seed):
    check_starts(*case_with_steps(seed, RULES, repairs=7))


def check_order(case, steps):
    """One crew's order can be followed by any number of its like."""
    many = Case(case.data, case.oracle.crews * 3, case.access)
    for each in case, many:
        plan = each.evaluate(only(steps, "from", "to"))
        each.oracle.replay(plan)
        assert set(times(plan.schedule)) == set(times(steps))


@given(seed=SEEDS)
@settings(max_examples=50)
def test_an_order_is_dealt_out_within_the_rules(seed):
    check_order(*case_with_steps(seed, crews=1, repairs=7))


def check_forms(case, steps, folder, endings):
    plan = case.evaluate(case.stored(steps))
    forms = {"plan": plan, "dict": plan.to_dict(), "frame": plan.to_frame()}
    forms["pickle"] = pickle.loads(pickle.dumps(plan))
    for ending in endings:
        forms[ending] = folder / f"plan.{ending}"
        plan.write(forms[ending])
    for name, form in forms.items():
        again = reknit.evaluate(case.problem, form)
        assert (again.crews, again.access) == (plan.crews, plan.access), name
        assert times(again.schedule) == times(plan.schedule), name
        case.oracle.replay(again)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_every_form_of_a_plan_is_replayed_as_it_was_made(tmp_path, seed):
    check_forms(*case_with_steps(seed, RULES), tmp_path, ["json", "csv", "xlsx", "html"])


@pytest.mark.parametrize("crews", [2, 5])
def test_a_frame_keeps_the_access_and_the_crews(crews):
    problem = Case(network([("D", "A", 5), ("A", "B", 5)], {"B": {"due": 0}}, objective="lateness")).problem
    frame = reknit.solve(problem, crews=crews, access="anywhere", workers=1).to_frame()
    for plan in reknit.evaluate(problem, frame), reknit.solve(problem, initial_solution=frame, workers=1):
        assert (plan.value, plan.crews, plan.access) == (5, crews, "anywhere")
