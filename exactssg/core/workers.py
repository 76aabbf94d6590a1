"""Run tasks in this process, in threads, in local worker processes or on a Dask cluster."""

import logging
import math
import re
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from types import ModuleType
from typing import Any, TypeVar

from exactssg.core.errors import InputError, InputWarning, Undecided, require
from exactssg.core.monitor import checkpoint
from exactssg.core.processes import in_processes, submit_in_window

_POLL_SECONDS = 0.5
_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


def run_tasks(
    work: Callable[[_Task], _Result],
    tasks: Iterable[_Task],
    jobs: int,
    scheduler: str | None,
    deadline: float = math.inf,
    threads: bool = False,
    as_ready: bool = False,
    killable: bool = False,
) -> Generator[_Result, None, None]:
    """Yield ``work(task)`` for each task, by default in the order of the tasks.

    Only a few tasks are pending at once, so memory does not grow with their number.

    Args:
        work: The function to apply.
        tasks: Its arguments. They are read as they are needed, so there may be infinitely many.
        jobs: How many tasks to run at once on this machine.
        scheduler: The address of a Dask cluster to use instead of this machine.
        deadline: The ``time.monotonic()`` at which to stop waiting for a cluster, whose workers may never
            come. The results then end early.
        threads: Use threads rather than processes. This suits work that mostly waits for another process.
        as_ready: Let processes and clusters yield results as they finish.
        killable: Use a worker process even for one job, so that a task can be stopped at any point.
    """
    if scheduler is not None:
        yield from _on_cluster(work, tasks, scheduler, deadline, as_ready)
    elif jobs > 1 and threads:
        pool = ThreadPoolExecutor(jobs)
        try:
            yield from submit_in_window(lambda task: pool.submit(work, task), tasks, lambda: 2 * jobs)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
    elif jobs > 1 or killable:
        yield from in_processes(work, tasks, jobs, as_ready)
    else:
        yield from map(work, tasks)


def _on_cluster(
    work: Callable[[_Task], _Result], tasks: Iterable[_Task], address: str, deadline: float, as_ready: bool
) -> Iterator[_Result]:
    """Yield the tasks' results from the Dask cluster at ``address``. Raise ``Undecided`` if it fails."""
    distributed = require("distributed", "cluster", "--scheduler")
    client = _connect(distributed, address)

    def worker_threads() -> int:
        if client.status != "running":
            raise OSError("the scheduler is gone")
        return int(sum(client.nthreads().values()))

    def wait_briefly(future: Future[_Result]) -> None:
        with suppress(TimeoutError):
            future.result(_POLL_SECONDS)
            return
        if time.monotonic() > deadline:
            raise _DeadlinePassed
        if not worker_threads():
            warnings.warn(
                f"the cluster at {address} has no workers; waiting for one", InputWarning, stacklevel=1
            )
            checkpoint("waiting for a worker")

    try:
        # The scheduler gives a lost worker's tasks to the others.
        submit = partial(client.submit, work, pure=False)
        yield from submit_in_window(
            submit, tasks, lambda: 4 * max(1, worker_threads()), as_ready, wait_briefly
        )
    except _DeadlinePassed:
        return
    except Exception as error:  # a lost scheduler shows as one of many types
        if client.status != "running":
            cause = "the scheduler is gone"
        elif isinstance(error, (distributed.KilledWorker, distributed.CancelledError, OSError)):
            cause = str(error).strip() or repr(error)
        else:
            raise
        raise Undecided(f"the cluster at {address} failed: {cause}") from None
    finally:
        with suppress(OSError):
            client.close(timeout=2)


def _connect(distributed: ModuleType, address: str) -> Any:
    """Return a Dask client for the scheduler at ``address``, or raise ``InputError``."""
    for name in list(logging.root.manager.loggerDict):  # these log tracebacks for errors that we report
        if name.startswith(("distributed", "tornado", "asyncio")):
            logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        # A client that fails on a malformed or unknown address hangs at exit, so those are refused first.
        if not re.fullmatch(r"(\w+://)?\S+:[0-9]{1,5}", address):
            raise ValueError("expected an address such as tcp://HOST:8786")
        distributed.comm.resolve_address(address)
        return distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


class _DeadlinePassed(Exception):
    """The deadline passed while a result was awaited from a cluster."""
