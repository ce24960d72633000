"""A Dask client: for a cluster of our own on this machine, or for a scheduler that is already running."""

import logging
import signal
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any

from reknit.support.errors import InputError, import_extra
from reknit.support.messages import option

_CONNECT_SECONDS = 10
_START_SECONDS = 300
_CLIENT = {
    # A run carries its problem, so that it can be redone whichever workers are lost.
    "distributed.admin.large-graph-warning-threshold": "100GB",
}
_LOCAL = {
    "distributed.worker.multiprocessing-method": "spawn",
    # The profiler would interrupt every search a hundred times a second.
    "distributed.worker.profile.enabled": False,
    # Dask opens HTTP ports even without a dashboard. These leave nothing behind them.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}


def import_dask() -> Any:
    return import_extra("distributed", "bench", "A batch of runs")


@contextmanager
def existing_cluster(address: str) -> Iterator[Any]:
    with _configured(_CLIENT):
        try:
            client = import_dask().Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {address}: {str(error).rstrip('.')}. "
                "Check that it is running, and give its address like tcp://HOST:8786."
            ) from None
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=2)


@contextmanager
def local_cluster(workers: int) -> Iterator[Any]:
    """Processes of one thread each, which listen on loopback only, and are restarted if they die."""
    distributed = import_dask()
    with ExitStack() as stack:
        scratch = stack.enter_context(
            tempfile.TemporaryDirectory(prefix="reknit-", ignore_cleanup_errors=True)
        )
        stack.enter_context(_configured(_CLIENT | _LOCAL | {"temporary-directory": scratch}))
        with _blocking_ctrl_c():
            cluster = distributed.LocalCluster(
                n_workers=0,
                threads_per_worker=1,
                processes=True,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                # Near a limit Dask pauses a worker to spill data, and ours have none to spill.
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
            stack.callback(_close_at_once, cluster)
        client = stack.enter_context(distributed.Client(cluster, set_as_default=False))
        cluster.scale(workers)
        try:
            client.wait_for_workers(1, timeout=_START_SECONDS)
        except TimeoutError:
            raise InputError(
                f"No worker process could be started. Try fewer, with {option('workers')}."
            ) from None
        yield client


@contextmanager
def _configured(config: dict[str, Any]) -> Iterator[None]:
    """Apply these settings to Dask, and silence its tracebacks of lost workers, which we report ourselves."""
    import_dask()
    import dask

    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        with dask.config.set(config):
            yield
    finally:
        logging.disable(before)


@contextmanager
def _blocking_ctrl_c() -> Iterator[None]:
    """Block SIGINT for the threads started here and their processes, so that only this thread gets it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # Starting it later would unblock the signal.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _close_at_once(cluster: Any) -> None:
    """Kill the workers and close the cluster, without waiting for runs whose results nobody wants."""

    async def end_workers() -> None:
        for nanny in cluster.workers.values():
            nanny.close_gracefully()  # So that it starts no other.
        for nanny in list(cluster.workers.values()):
            if nanny.process and nanny.process.process:
                await nanny.process.process.kill()

    with suppress(OSError, RuntimeError):
        cluster.sync(end_workers, callback_timeout=2)
    with suppress(OSError, RuntimeError):
        cluster.close(timeout=2)
