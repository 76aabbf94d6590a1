"""Share tasks among this machine's cores, and give the results in order."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from exactssg.core.errors import Undecided

# A forked worker starts at once, and knows the claims that a script or notebook registered.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_work: Callable[[Any], Any]  # in a worker


def windowed(
    submit: Callable[[Any], Any],
    tasks: Iterable[Any],
    width: Callable[[], int],
    result_of: Callable[[Any], Any] = Future.result,
) -> Iterator[Any]:
    pending: deque[Any] = deque()
    for task in tasks:
        pending.append(submit(task))
        while len(pending) >= width():
            yield result_of(pending.popleft())
    while pending:
        yield result_of(pending.popleft())


def in_processes(work: Callable[[Any], Any], tasks: Iterable[Any], jobs: int) -> Generator[Any, None, None]:
    """``work`` reaches each process once, so it may carry much data."""
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context(START_METHOD)
    pool = ProcessPoolExecutor(jobs, context, initializer=_serve_parent, initargs=(work,))
    try:
        yield from windowed(lambda task: pool.submit(_do, task), tasks, lambda: 8 * jobs)
    except BrokenProcessPool:
        hint = "; with several jobs here, a script must call it under if __name__ == '__main__'"
        raise Undecided("a worker process died" + hint * (START_METHOD == "spawn")) from None
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        pool.shutdown()


def _do(task: Any) -> Any:
    return _work(task)


def _serve_parent(work: Callable[[Any], Any]) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it even if it is killed."""
    global _work
    _work = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr
    parent = multiprocessing.parent_process()

    def watch() -> None:
        assert parent is not None
        parent.join()
        os._exit(3)

    threading.Thread(target=watch, daemon=True).start()
