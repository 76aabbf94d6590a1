"""Run tasks in a pool of local worker processes.

The pool ends only the workers that it started, and no worker outlives the process that started it.
"""

import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from multiprocessing.context import BaseContext
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar, cast

from exactssg.core.errors import Undecided
from exactssg.core.monitor import checkpoint
from proofs_check.lifetime import exit_with_parent

# A forked worker starts at once, and knows the claims that a script or notebook registered.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_POLL_SECONDS = 0.1
_PENDING_TASKS_PER_JOB = 8

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_work: Callable[[Any], Any]  # set only in a worker: the function that it applies to each task


def _wait_briefly(future: Future[Any]) -> None:
    wait([future], _POLL_SECONDS)


def submit_in_window(
    submit: Callable[[_Task], Future[_Result]],
    tasks: Iterable[_Task],
    window_size: Callable[[], int],
    as_ready: bool = False,
    wait_briefly: Callable[[Future[_Result]], None] = _wait_briefly,
) -> Iterator[_Result]:
    """Submit the tasks, with at most ``window_size()`` of them pending, and yield their results.

    Results come in the order of the tasks or, with ``as_ready``, as they finish. ``wait_briefly`` blocks on
    a future for a short time. The time limit is checked between such waits.
    """
    pending: deque[Future[_Result]] = deque()

    def next_result() -> _Result:
        while True:
            for future in islice(pending, None if as_ready else 1):
                if future.done():
                    pending.remove(future)
                    return future.result()
            checkpoint()
            wait_briefly(pending[0])

    for task in tasks:
        pending.append(submit(task))
        while len(pending) >= window_size():
            yield next_result()
    while pending:
        yield next_result()


def in_processes(
    work: Callable[[_Task], _Result], tasks: Iterable[_Task], jobs: int, as_ready: bool = False
) -> Generator[_Result, None, None]:
    """Yield ``work(task)`` for each task, computed by ``jobs`` worker processes.

    Results come in the order of the tasks or, with ``as_ready``, as they finish. ``work`` is sent to each
    worker once, so it may carry much data. Closing the generator kills the workers, and the thread that
    starts the generator must live until then.

    A daemonic process, such as a worker of ``multiprocessing.Pool``, may not have children. In one, the
    tasks run one at a time in the process itself.
    """
    if multiprocessing.current_process().daemon:
        yield from map(work, tasks)
        return
    context = _RecordingContext(multiprocessing.get_context(START_METHOD))
    pool = ProcessPoolExecutor(
        jobs, cast(BaseContext, context), initializer=_set_up_worker, initargs=(work, os.getpid())
    )
    try:
        yield from submit_in_window(
            lambda task: pool.submit(_run_task, task), tasks, lambda: _PENDING_TASKS_PER_JOB * jobs, as_ready
        )
    except BrokenProcessPool:
        cause = "a worker process died"
        if START_METHOD == "spawn":
            cause += "; with several jobs here, a script must call it under if __name__ == '__main__'"
        raise Undecided(cause) from None
    finally:
        for worker in context.processes:
            if worker.is_alive():
                worker.kill()
        pool.shutdown()


class _RecordingContext:
    """A multiprocessing context that lists the processes created through it.

    ``ProcessPoolExecutor`` does not reveal its workers, and ``multiprocessing.active_children()`` also
    lists the processes that the caller has started.
    """

    def __init__(self, context: Any) -> None:
        self._context = context
        self.processes: list[BaseProcess] = []

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def Process(self, *arguments: object, **options: object) -> BaseProcess:
        """Create a process as the wrapped context does, and record it."""
        process: BaseProcess = self._context.Process(*arguments, **options)
        self.processes.append(process)
        return process


def _run_task(task: object) -> Any:
    return _work(task)


def _set_up_worker(work: Callable[[Any], Any], parent_pid: int) -> None:
    """Prepare a new worker: store its function, and tie its life to its parent's.

    A terminal sends Ctrl-C and hang-ups to the workers too. They ignore both, and let the parent decide.
    """
    global _work
    _work = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, lambda *_: None)  # programs that it starts would inherit SIG_IGN
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # a forked worker has inherited its parent's handler
    sys.stdout = sys.stderr
    exit_with_parent(parent_pid)
