"""Stop a command from outside: at its time limit, or on a signal."""

import json
import os
import select
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from exactssg.core.errors import InputError, Undecided
from exactssg.core.monitor import Proved, deadline_after, keeper, out_of_time
from exactssg.core.output import partial_path

_GRACE_SECONDS = 1.0
_may_fork = False
_parent: int | None = None  # the pipe to it, in a child

finished: list[tuple[dict[str, Any], list[str]]] = []  # results as JSON and as text, yet to be printed


def keep(document: dict[str, Any], lines: list[str]) -> None:
    """If the work is stopped, this result is printed all the same."""
    finished.append((document, lines))
    if _parent is not None:
        _tell(_parent, {"finished": finished[-1]})


def require_seconds(seconds: float | None) -> None:
    if seconds is not None and not 0 <= seconds < 1e9:
        raise InputError("it takes a number of seconds", source="--time-limit")


def own_the_process() -> None:
    """Called by the real command only: a program that embeds the app keeps its signals and is not forked."""
    global _may_fork
    _may_fork = hasattr(os, "fork")
    signal.signal(signal.SIGTERM, signal.default_int_handler)


@contextmanager
def time_limit(seconds: float | None, streamed: str | None = None) -> Iterator[None]:
    """The work stops itself at its next checkpoint. One long call into FLINT has none, so the work
    is done in a child process that can be killed. ``streamed`` is a file that it may have begun.
    """
    global _parent
    require_seconds(seconds)
    with deadline_after(seconds):
        if seconds is None or not _may_fork:
            yield
            return
        sys.stdout.flush()
        listening, working = os.pipe()
        if child := os.fork():
            os.close(working)
            _supervise(child, listening, seconds, streamed)

        def expire(*_: object) -> None:
            raise out_of_time(seconds)

        signal.signal(signal.SIGALRM, expire)  # between checkpoints too, so that it can clean up
        signal.setitimer(signal.ITIMER_REAL, seconds + _GRACE_SECONDS / 5)
        token = keeper.set(lambda proved: _tell(working, {"proved": proved and list(map(str, proved))}))
        _parent = working
        try:
            yield
        finally:
            keeper.reset(token)
            _parent = None
            signal.setitimer(signal.ITIMER_REAL, 0)
            os.close(working)


def _tell(pipe: int, news: dict[str, Any]) -> None:
    data = memoryview(json.dumps(news).encode() + b"\n")
    while data:
        data = data[os.write(pipe, data) :]


def _listen(pipe: int, seconds: float, heard: bytearray) -> bool:
    """Whether the child has finished in time."""
    deadline = time.monotonic() + seconds
    while select.select([pipe], [], [], max(0, deadline - time.monotonic()))[0]:
        if not (more := os.read(pipe, 1 << 16)):
            return True
        heard += more
    return False


def _take_over(heard: bytearray) -> Proved | None:
    """What the child had finished, and what it had proved of the rest."""
    fields = None
    for news in map(json.loads, heard.split(b"\n")[:-1]):
        finished.extend([news["finished"]] if "finished" in news else [])
        fields = news.get("proved")
    return (
        Proved(fields[0], *(float(x) if "inf" in x else Fraction(x) for x in fields[1:])) if fields else None
    )


def _supervise(child: int, pipe: int, seconds: float, streamed: str | None) -> None:
    heard, is_late = bytearray(), False
    try:
        if is_late := not _listen(pipe, seconds + _GRACE_SECONDS, heard):
            raise out_of_time(seconds)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])  # it prints the answer itself
    except BaseException:
        os.kill(child, signal.SIGTERM)
        if not _listen(pipe, _GRACE_SECONDS / 5, heard):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
            if streamed:
                partial_path(streamed, child).unlink(missing_ok=True)
            proved = _take_over(heard)
            if is_late:
                raise out_of_time(seconds, proved) from None
            raise
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])  # it stopped by itself, and says why
    if status < 0:
        _take_over(heard)
        raise Undecided(f"the solver was killed by signal {-status}; is the game too large for memory?")
    os._exit(status)
