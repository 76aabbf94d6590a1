"""Share tasks among this machine's cores, and give the results in order."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import Any

from exactssg.core.errors import Undecided
from exactssg.core.monitor import checkpoint

# A forked worker starts at once, and knows the claims that a script or notebook registered.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_POLL_SECONDS = 0.1
_work: Callable[[Any], Any]  # in a worker


def _wait(future: Any) -> None:
    wait([future], _POLL_SECONDS)


def windowed(
    submit: Callable[[Any], Any],
    tasks: Iterable[Any],
    width: Callable[[], int],
    as_ready: bool = False,
    pause: Callable[[Any], None] = _wait,
) -> Iterator[Any]:
    """In order, or ``as_ready``. ``pause`` waits a little for a future."""
    pending: deque[Any] = deque()

    def taken() -> Any:
        while (
            ready := next((x for x in islice(pending, None if as_ready else 1) if x.done()), None)
        ) is None:
            checkpoint()
            pause(pending[0])
        pending.remove(ready)
        return ready.result()

    for task in tasks:
        pending.append(submit(task))
        while len(pending) >= width():
            yield taken()
    while pending:
        yield taken()


def in_processes(
    work: Callable[[Any], Any], tasks: Iterable[Any], jobs: int, as_ready: bool = False
) -> Generator[Any, None, None]:
    """``work`` reaches each process once, so it may carry much data."""
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context(START_METHOD)
    pool = ProcessPoolExecutor(jobs, context, initializer=_serve_parent, initargs=(work,))
    try:
        yield from windowed(lambda task: pool.submit(_do, task), tasks, lambda: 8 * jobs, as_ready)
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
