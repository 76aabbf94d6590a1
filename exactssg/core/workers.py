"""Run tasks here, in local processes or on a Dask cluster, and give the results in order."""

import logging
import math
import re
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from exactssg.core.errors import InputError, InputWarning, Undecided, require
from exactssg.core.monitor import checkpoint
from exactssg.core.processes import in_processes, windowed

_POLL_SECONDS = 0.5
_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


def in_order(
    work: Callable[[_Task], _Result],
    tasks: Iterable[_Task],
    jobs: int,
    scheduler: str | None,
    deadline: float = math.inf,
    threads: bool = False,
    as_ready: bool = False,
    apart: bool = False,
) -> Generator[_Result, None, None]:
    """Only a few tasks are under way at once, so memory does not grow with their number.

    A cluster's results end at the ``deadline``, since its workers may never come. ``threads`` are for work
    that mostly waits for another process. Results may come ``as_ready``, out of order. Work that is kept
    ``apart`` gets a process even if there is one job, so that it can be stopped.
    """
    if scheduler is not None:
        yield from _on_cluster(work, tasks, scheduler, deadline, as_ready)
    elif jobs > 1 and threads:
        pool = ThreadPoolExecutor(jobs)
        try:
            yield from windowed(lambda task: pool.submit(work, task), tasks, lambda: 2 * jobs)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
    elif jobs > 1 or apart:
        yield from in_processes(work, tasks, jobs, as_ready)
    else:
        yield from map(work, tasks)


def _on_cluster(
    work: Callable[[Any], Any], tasks: Iterable[Any], address: str, deadline: float, as_ready: bool
) -> Iterator[Any]:
    distributed = require("distributed", "cluster", "--scheduler")
    for name in list(logging.root.manager.loggerDict):  # they log tracebacks for what is reported here
        if name.startswith(("distributed", "tornado", "asyncio")):
            logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        # A client that fails on a malformed or unknown address hangs at exit, so those are refused first.
        if not re.fullmatch(r"(\w+://)?\S+:[0-9]{1,5}", address):
            raise ValueError("expected an address such as tcp://HOST:8786")
        distributed.comm.resolve_address(address)
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None

    def workers() -> int:
        if client.status != "running":
            raise OSError("the scheduler is gone")
        return int(sum(client.nthreads().values()))

    def pause(future: Any) -> None:
        with suppress(TimeoutError):
            future.result(_POLL_SECONDS)
            return
        if time.monotonic() > deadline:
            raise _OutOfTime
        if not workers():
            warnings.warn(
                f"the cluster at {address} has no workers; waiting for one", InputWarning, stacklevel=1
            )
            checkpoint("waiting for a worker")

    try:
        # The scheduler gives a lost worker's tasks to the others.
        submit = partial(client.submit, work, pure=False)
        yield from windowed(submit, tasks, lambda: 4 * max(1, workers()), as_ready, pause)
    except _OutOfTime:
        return
    except Exception as error:  # a lost scheduler shows as one of many types
        if client.status == "running" and not isinstance(
            error, (distributed.KilledWorker, distributed.CancelledError, OSError)
        ):
            raise
        cause = "the scheduler is gone" if client.status != "running" else str(error).strip() or repr(error)
        raise Undecided(f"the cluster at {address} failed: {cause}") from None
    finally:
        with suppress(OSError):
            client.close(timeout=2)


class _OutOfTime(Exception):
    pass
