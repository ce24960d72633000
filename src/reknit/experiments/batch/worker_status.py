"""Which of a cluster's workers can take a run.

Dask pauses a worker whose memory is nearly full. It finishes the run that it has, and starts no other
until it has freed some memory, which for ours may be never: they hold no data that Dask could spill to disk.
"""

import time
from typing import Any

_PATIENCE = 30.0  # Seconds for which a paused worker with nothing to do may yet recover.


class WorkerStatus:
    """The workers' states when they were last asked.

    `threads` has each working worker's number. The `stuck` are paused, and have long been idle.
    """

    def __init__(self, client: Any) -> None:
        self._client = client
        self._idle_since: dict[str, float] = {}
        self.threads: dict[str, int] = {}
        self.paused: list[str] = []
        self.stuck: list[str] = []

    def refresh(self) -> None:
        client, now = self._client, time.monotonic()
        self.threads = client.sync(client.scheduler.ncores_running)
        # The full description is long, so it is fetched only when some worker is not working.
        are_all_working = client.nthreads().keys() <= self.threads.keys()
        workers = {} if are_all_working else client.sync(client.scheduler.identity)["workers"]
        self.paused = [address for address, worker in workers.items() if worker["status"] == "paused"]
        self._idle_since = {
            address: self._idle_since.get(address, now)
            for address in self.paused
            if not workers[address]["metrics"].get("task_counts", {}).get("executing")
        }
        self.stuck = [address for address, since in self._idle_since.items() if now - since >= _PATIENCE]

    @property
    def are_all_stuck(self) -> bool:
        """Whether there are workers, and all are stuck."""
        return bool(self.stuck) and self.stuck == self.paused and not self.threads

    def stuck_tasks(self) -> set[Any]:
        """The keys of the tasks that were sent to a worker just before it paused, and wait there."""
        waiting = self._client.processing() if self.stuck else {}
        return {key for address in self.stuck for key in waiting.get(address, ())}
