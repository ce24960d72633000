"""Compiling side by side. Numba compiles in one thread, so the other cores get helper processes.

A helper (`rehearsal.py`) leaves its work in the cache folder, where any run finds it. Nothing depends on
it: whatever is not there in time is compiled by the run that needs it.
"""

import atexit
import json
import multiprocessing
import os
import subprocess
import sys
import threading
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext, suppress
from itertools import product
from pathlib import Path
from typing import NamedTuple

from reknit.model.names import METHODS
from reknit.model.work.request import Feature, Request
from reknit.support.cores import usable_cores
from reknit.support.jit import standard
from reknit.support.jit.events import on_compile

_MOST_HELPERS = 4  # More would only wait for the largest kernel.


class Use(NamedTuple):
    """What decides the kernels that a run needs."""

    method: str = "auto"
    objective: str = "weighted-time"
    access: str = "connected"
    crews: int = 1  # or 2, for several
    travel: bool = False
    damaged_nodes: bool = False
    roster: bool = False  # or anything else but travel that calls for the search over lists
    service: bool = False  # whether it is more than a connection


_KINDS = ("weighted-time", "connected"), ("lateness", "connected"), ("pair-lateness", "anywhere")
PLANNERS_USES = (
    Use(),
    Use(crews=2),
    Use(crews=2, travel=True),
    Use(crews=2, roster=True),
    Use(travel=True, damaged_nodes=True),
)
"""The commonest, with the likeliest first."""
ALL_USES = (
    *PLANNERS_USES,
    *(
        Use("auto", *kind, crews, False, nodes)
        for kind, crews, nodes in product(_KINDS, (1, 2), (False, True))
    ),
    *(Use(method, *kind) for method, kind in product(METHODS, _KINDS) if method.startswith("ils")),
    Use("exact", travel=True),
    Use(objective="pair-lateness", crews=2, travel=True),
    Use(travel=True, service=True),
    Use(crews=2, service=True),
)


class Helpers:
    """Processes that compile what these uses need. They end when it is done, or when this process does."""

    def __init__(self, uses: Iterable[Use], count: int) -> None:
        self._files: list[Path] = []
        self._processes: list[subprocess.Popen[bytes]] = []
        # Inside another program, such as a GIS, `sys.executable` would start that program.
        # Standard Numba keeps nothing on disk, so a helper would have nothing to hand over.
        if standard.is_in_use or not Path(sys.executable or "").name.lower().startswith("python"):
            return
        command = [sys.executable, "-P", "-m", "reknit.planning.rehearsal", json.dumps(list(uses))]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with suppress(OSError, RuntimeError):  # No more processes or threads are allowed.
            for _ in range(min(count, _MOST_HELPERS)):
                process = subprocess.Popen(command, env=environment, **pipes)  # type: ignore[call-overload]
                self._processes.append(process)
                threading.Thread(target=self._listen, args=(process,), daemon=True).start()
        atexit.register(self.stop)

    def _listen(self, process: "subprocess.Popen[bytes]") -> None:
        with process, suppress(ValueError):
            assert process.stdout
            for line in filter(bytes.strip, process.stdout):
                self._files = list(map(Path, json.loads(line)))

    @property
    def progress(self) -> tuple[int, int]:
        """How many kernels are ready, and how many are needed; both 0 until that is known."""
        return sum(map(os.path.exists, self._files)), len(self._files)

    @property
    def are_working(self) -> bool:
        return any(process.poll() is None for process in self._processes)

    @property
    def have_succeeded(self) -> bool:
        return any(process.poll() == 0 for process in self._processes)

    def stop(self) -> None:
        for process in self._processes:
            process.terminate()


started: dict[Use, Helpers] = {}
"""Those that runs in this process have called for."""


def helped(method: str, request: Request) -> AbstractContextManager[None]:
    """Within it, the first need to compile starts helpers for this request."""
    # The workers of a batch have a core each, and compile side by side as it is.
    if request.objective.kind == "custom" or multiprocessing.parent_process():
        return nullcontext()

    def start() -> None:
        if (use := _use(method, request)) not in started:
            started[use] = Helpers([use], spare_cores())

    return on_compile(start)


def _use(method: str, request: Request) -> Use:
    features = request.features
    return Use(
        method,
        request.objective.name,
        request.access,
        min(2, request.roster.count),
        Feature.TRAVEL in features,
        Feature.DAMAGED_NODES in features,
        bool(features & (Feature.ROSTER | Feature.RELEASES)),
        Feature.SERVICE in features,
    )


def spare_cores() -> int:
    wanted = os.environ.get("REKNIT_COMPILE_HELPERS", "")
    return int(wanted) if wanted.isdecimal() else usable_cores() - 1
