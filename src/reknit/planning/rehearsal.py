"""A helper process, which compiles the kernels that some uses will need.

What Numba compiles depends on the types of a kernel's arguments, which show only when it is called. So each
use is first rehearsed on a tiny problem, with the kernels as plain Python. The helper prints the names of
their files. It then compiles the largest first, while the run that needs them begins with the small ones.
"""

import json
import os
import signal
import sys
import threading
import time
import warnings
from contextlib import suppress
from typing import Any

from reknit.model.plan import details
from reknit.model.problem import Problem
from reknit.planning.compiling import Use
from reknit.planning.evaluate import evaluate
from reknit.planning.rules import rules_of_thumb
from reknit.planning.solve import solve
from reknit.schedule.simulate import Simulator
from reknit.solvers.bounds.stages import TINY
from reknit.support.errors import InputError
from reknit.support.jit.calls import KernelCall, recording_calls

_COLUMNS = 3
_BEAT_SECONDS = 0.1

_sending = threading.Lock()


def calls_of(use: Use) -> list[KernelCall]:
    """The kernels and signatures that a use needs."""
    problem = Problem.from_dict(_grid(use))
    with recording_calls() as calls, warnings.catch_warnings(), suppress(InputError):
        warnings.simplefilter("ignore")
        plan = solve(problem, use.method, crews=use.crews, access=use.access, iterations=2, workers=1)
        rules_of_thumb(plan)
        evaluate(problem, plan)
        if not (request := details(plan).request).is_plain:
            Simulator(request).finishes_of(details(plan).work.timetable())
        if use.method in ("auto", "exact"):
            solve(Problem.from_dict(_ring(use)), "exact", access=use.access, iterations=0, workers=1)
    return list(calls)


def _ring(use: Use) -> dict[str, Any]:
    """Large enough for the search on loops."""
    size = TINY + 1
    return {
        "objective": use.objective,
        "depots": [0],
        "nodes": [{"id": node, "weight": node**2 % 5, "due": 30 * (node % 7)} for node in range(size)],
        "edges": [{"from": a, "to": (a + 1) % size, "duration": 1 + 7 * a % 11} for a in range(size)],
        "pairs": [{"from": 1, "to": size // 2, "due": 0}],
    }


def _grid(use: Use) -> dict[str, Any]:
    size = _COLUMNS * (2 if use.method == "exact" else 3)  # A proof takes long in plain Python.
    ends = [(node, node + 1) for node in range(size) if (node + 1) % _COLUMNS]
    ends += [(node, node + _COLUMNS) for node in range(size - _COLUMNS)]
    more = {"travel": 1} if use.travel else {"earliest": 1} if use.roster else {}
    nodes = [{"id": node, "weight": node**2 % 5, "due": 3 * node % 7} for node in range(size)]
    nodes[4]["duration"] = int(use.damaged_nodes)
    if use.service and use.travel:
        nodes[-1]["within"] = size
    elif use.service:
        nodes[0]["supply"] = 2 * size
    return {
        "objective": use.objective,
        "depots": [0],
        "nodes": nodes,
        "edges": [{"from": a, "to": b, "duration": 1 + (7 * a + 3 * b) % 11, **more} for a, b in ends],
        "pairs": [{"from": node, "to": (5 * node + 3) % size, "due": node} for node in range(0, size, 2)],
    }


def _send(line: str) -> None:
    with _sending:
        print(line, flush=True)


def _end_with_the_parent() -> None:
    """Send blank lines until the pipe breaks, and then exit.

    Waiting to read would be simpler, but on Windows that blocks another thread's import of SciPy.
    """
    with suppress(OSError):
        while True:
            _send("")
            time.sleep(_BEAT_SECONDS)
    os._exit(1)


def main(uses: list[Use]) -> int:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which may go on.
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    calls = dict.fromkeys(call for use in uses for call in sorted(calls_of(use), key=lambda call: -call.size))
    _send(json.dumps([str(call.file) for call in calls]))
    for is_thorough in False, True:  # The second time it waits for others, and mends what they left.
        for call in calls:
            if is_thorough or not call.is_taken:
                call.kernel.dispatcher.compile(call.signature)
                if not call.file.exists():
                    return 1
    return 0


if __name__ == "__main__":
    os._exit(main([Use(*use) for use in json.loads(sys.argv[1])]))
