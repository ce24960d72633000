import _thread
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pkgutil import resolve_name
from unittest.mock import DEFAULT, patch

import numpy as np
import pytest

import reknit
from reknit.model.names import METHODS
from tests.oracle import OBJECTIVES, random_problem, solve

SEARCHES = ["auto", "ils-net", "ils-sch", "ts-net", "ts-sch"]
FOREVER = 10**15


@pytest.fixture(scope="module")
def region():
    """So large that the paper's methods do not finish one scan."""
    return reknit.generate(20_000, objective="total-time")


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize("objective", ["weighted-time", "pair-lateness"])
def test_the_same_seed_and_iterations_give_the_same_plan(method, objective):
    data = random_problem(objective, 300 if method == "auto" else 16, 200 if method == "auto" else 20, 0)
    first, second = (
        solve(data, method, seed=7, iterations=30, workers=3, time_limit=limit) for limit in (None, 600)
    )
    assert first.schedule == second.schedule
    assert first.stopped == "iterations"


def test_another_seed_gives_another_search():
    data = random_problem("lateness", 300, 300, 0)
    assert solve(data, seed=1, iterations=10).schedule != solve(data, seed=2, iterations=10).schedule


@pytest.mark.parametrize("method", [method for method in METHODS if method != "mst"])
def test_the_time_limit_ends_a_search_inside_a_scan(region, method):
    plan = reknit.solve(region, method, time_limit=0.2, iterations=FOREVER)
    assert plan.stopped in {"time-limit", "too-large" if method == "exact" else "time-limit"}
    assert len(plan.schedule) == 19_999


@pytest.mark.parametrize("method", SEARCHES)
def test_with_no_limit_a_search_stops_when_it_stalls(method):
    size = 130 if method == "auto" else 10  # `auto` would prove a smaller one.
    assert solve(random_problem("total-time", size, 8, 0), method).stopped == "stalled"


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"iterations": 0}])
def test_with_no_time_there_is_still_a_plan(limit):
    data = random_problem("total-time", 30, 40, 0)
    assert solve(data, **limit).value == solve(data, "mst").value


def test_the_callback_sees_each_new_best_in_the_calling_thread():
    seen = []
    plan = solve(
        random_problem("weighted-time", 200, 300, 0),
        iterations=60,
        callback=lambda progress: seen.append((progress.seconds, progress.value, threading.get_ident())),
    )
    seconds, values, threads = zip(*seen, strict=True)
    assert np.allclose(np.transpose([seconds, values]), plan.trace)
    assert len(seen) > 1
    assert (np.diff(values) < 0).all()
    assert set(threads) == {threading.get_ident()}


def test_the_callback_can_stop_the_search(region):
    start = reknit.solve(region, "mst").value
    plan = reknit.solve(region, iterations=FOREVER, callback=lambda progress: progress.value < 0.9999 * start)
    assert plan.stopped == "callback"
    assert plan.value < start


def test_a_callback_that_raises_ends_the_search(region):
    calls = iter([False])
    with pytest.raises(StopIteration):
        reknit.solve(region, iterations=FOREVER, callback=lambda _: next(calls))
    for thread in threading.enumerate():
        if thread.name.startswith("reknit"):
            thread.join(60)
            assert not thread.is_alive()


@pytest.mark.parametrize("method", ["auto", "ils-net"])
def test_ctrl_c_returns_the_best_plan_so_far(method, request):
    # A process that a shell starts in the background ignores SIGINT.
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))
    seen = []

    def interrupt_at_the_first_gain(progress):
        seen.append(progress.value)
        if len(seen) == 2:
            threading.Thread(target=_thread.interrupt_main).start()

    plan = reknit.solve(
        reknit.generate(100, towns=5), method, iterations=FOREVER, callback=interrupt_at_the_first_gain
    )
    assert plan.stopped == "interrupted"
    assert plan.value <= seen[1] * (1 + 1e-12) < seen[0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_result_is_never_worse_than_the_initial_solution(method, objective):
    data = reknit.generate(100, objective=objective, seed=1).to_dict()
    good = solve(data, iterations=200)
    assert good.value < solve(data, "mst").value
    assert solve(data, method, iterations=1, time_limit=0.1, initial_solution=good).value <= good.value + 1e-9


@pytest.mark.parametrize("has_ids", [True, False])
def test_yesterdays_plan_is_kept_where_it_still_applies(tmp_path, has_ids):
    data = random_problem("weighted-time", 40, 60, 0)
    if has_ids:
        data["edges"] = [edge | {"id": f"road {number}"} for number, edge in enumerate(data["edges"])]
    yesterday = solve(data, iterations=200)
    yesterday.write(tmp_path / "plan.csv")

    def links(rows):
        return [{row["from"], row["to"]} for row in rows]

    done, lost = links(yesterday.schedule[:5]), links(yesterday.schedule[-1:])
    edges = [
        edge | {"duration": 0} if link in done else edge
        for edge, link in zip(data["edges"], links(data["edges"]), strict=True)
        if link not in lost
    ]
    problem = reknit.Problem.from_dict(data | {"edges": edges[::-1]})
    with pytest.warns(reknit.InputWarning, match="no longer has 1 of the initial plan's 39 edges"):
        today = reknit.solve(problem, iterations=0, initial_solution=tmp_path / "plan.csv")
    assert len(today.schedule) == 34
    assert all(link in links(today.schedule) for link in links(yesterday.schedule[5:-1]))


def test_solves_in_several_threads_do_not_disturb_each_other():
    problem = reknit.Problem.from_dict(random_problem("lateness", 200, 200, 0))

    def value(seed):
        return reknit.solve(problem, seed=seed, iterations=40, workers=1).value

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(value, range(8))) == list(map(value, range(8)))


def test_an_initial_plan_brings_its_access():
    data = {
        "depots": ["D"],
        "edges": [{"from": "D", "to": "a", "duration": 10}, {"from": "a", "to": "b", "duration": 1}],
        "pairs": [{"from": "a", "to": "b", "due": 0}],
    }
    plan = solve(data, access="anywhere")
    assert [solve(data, initial_solution=form).value for form in (plan, plan.to_dict(), None)] == [1, 1, 11]


@pytest.mark.parametrize(
    ("crews", "step"),
    [
        (1, "reknit.solvers.best_timetable.with_all_repairs"),
        (2, "reknit.solvers.best_timetable.whole_timetable"),
    ],
)
def test_ctrl_c_while_the_plan_is_put_together_loses_nothing(crews, step):
    data = random_problem("lateness", 10, 5, 0)
    whole = solve(data, "auto", crews=crews, iterations=0)
    with patch(step, wraps=resolve_name(step), side_effect=[KeyboardInterrupt, DEFAULT]):
        plan = solve(data, "auto", crews=crews, iterations=0)
    assert (plan.stopped, plan.schedule) == ("interrupted", whole.schedule)


@pytest.mark.parametrize("method", SEARCHES)
def test_another_thread_stops_a_search_inside_a_scan(region, method):
    stop, begun = threading.Event(), threading.Event()
    with ThreadPoolExecutor() as pool:
        call = pool.submit(
            reknit.solve, region, method, iterations=FOREVER, stop=stop, on_plan=lambda _: begun.set()
        )
        begun.wait()
        stop.set()
    assert call.result().stopped == "interrupted"
    assert len(call.result().schedule) == 19_999


def test_a_search_that_is_stopped_beforehand_gives_its_first_plan(region):
    stop = threading.Event()
    stop.set()
    plan = reknit.solve(region, iterations=FOREVER, stop=stop)
    assert (plan.stopped, plan.value) == ("interrupted", reknit.solve(region, "mst").value)


def test_a_stop_reaches_the_runs_within_the_runs_within_a_run(region, monkeypatch):
    """With little driving, the search over lists calls that for crews, which calls that for one crew."""
    stop, flags = threading.Event(), []

    def innermost(problem, run, pause):
        stop.set()
        deadline = time.monotonic() + 20
        while not run.stop[0] and time.monotonic() < deadline:
            time.sleep(0.01)
        flags.append(run.stop[0])

    monkeypatch.setattr("reknit.solvers.crews.shared_work.auto", innermost)
    data = region.to_dict()
    problem = reknit.Problem.from_dict(data | {"edges": [edge | {"travel": 0} for edge in data["edges"]]})
    reknit.solve(problem, crews=3, iterations=FOREVER, workers=1, stop=stop)
    for thread in threading.enumerate():
        if thread.name == "reknit-search":
            thread.join()
    assert flags == [1]


@pytest.mark.parametrize(("crews", "travel", "bests"), [(1, {}, 2), (3, {}, 2), (3, {"travel": 0.1}, 1)])
def test_the_plans_handed_over_are_whole_and_improve(monkeypatch, crews, travel, bests):
    monkeypatch.setattr("reknit.solvers.run._FIRST_SNAPSHOT", 0.0)
    monkeypatch.setattr("reknit.solvers.run._SNAPSHOT_GAP", 0.0)
    monkeypatch.setattr("reknit.solvers.run._SNAPSHOT_SHARE", 1.0)
    data = random_problem("weighted-time", 300, 300, 0)
    problem = reknit.Problem.from_dict(data | {"edges": [edge | travel for edge in data["edges"]]})
    plans, threads, stop = [], set(), threading.Event()

    def note(plan):
        plans.append(plan)
        threads.add(threading.current_thread())
        if len(plan.trace) >= bests:
            stop.set()

    last = reknit.solve(problem, crews=crews, iterations=FOREVER, workers=1, stop=stop, on_plan=note)
    values = [plan.value for plan in plans]
    assert values == sorted(set(values), reverse=True)
    assert last.value <= values[-1] == plans[-1].trace[-1][1]
    assert threads == {threading.current_thread()}
    for plan in plans:
        assert (plan.stopped, len(plan.schedule)) == (None, len(last.schedule))
        assert reknit.evaluate(problem, plan).value == pytest.approx(plan.value)

    watched, unwatched = (
        reknit.solve(problem, crews=crews, iterations=10, workers=1, on_plan=on_plan)
        for on_plan in (plans.append, None)
    )
    assert watched.schedule == unwatched.schedule


@pytest.mark.parametrize("name", ["stop", "on_plan"])
def test_a_wrong_way_to_watch_is_refused(name):
    with pytest.raises(reknit.InputError, match=f"{name}.* must be a"):
        solve(random_problem("total-time", 5, 5, 0), **{name: True})
