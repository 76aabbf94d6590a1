"""Run faulty code in a forked child, where it can neither hang nor damage the caller."""

import os
import pickle
import resource
import signal
import tempfile
import traceback
from collections.abc import Callable, Iterable
from typing import Generic, NamedTuple, TypeVar

import psutil

_Item = TypeVar("_Item")
_MORE_MEMORY = 2**30  # bytes of address space, beyond what the parent has
_WALL_CLOCK_FACTOR = 30  # for a child that blocks, and so uses no processor time


class Run(NamedTuple, Generic[_Item]):
    """What a child yielded, and whether it was cut short."""

    items: list[_Item]
    seconds: float
    """The processor time that it used."""
    timed_out: bool
    crashed: bool


def in_child(work: Callable[[], Iterable[_Item]], seconds: float) -> Run[_Item]:
    """Collect what `work` yields in a forked child, which may use `seconds` of processor time.

    Processor time keeps the outcome independent of the machine's load. Each item is written out as soon
    as it is yielded, so a later hang or crash does not hide it.
    """
    with tempfile.TemporaryFile() as channel, tempfile.TemporaryDirectory() as folder:
        child = os.fork()
        if child == 0:
            try:
                tempfile.tempdir = folder  # a child that is killed cannot remove its own files
                _limit_this_process(seconds)
                for item in work():
                    channel.write(pickle.dumps(item))
                    channel.flush()
                os._exit(0)
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(1)
        _, status, usage = os.wait4(child, 0)
        channel.seek(0)
        items = []
        while True:
            try:
                items.append(pickle.load(channel))
            except (EOFError, pickle.UnpicklingError):  # the last item may be cut off
                break
    code = os.waitstatus_to_exitcode(status)
    timed_out = -code in (signal.SIGPROF, signal.SIGALRM)
    return Run(items, usage.ru_utime + usage.ru_stime, timed_out, crashed=code != 0 and not timed_out)


def _limit_this_process(seconds: float) -> None:
    """Have the operating system end this process when its time is up, even inside compiled code."""
    memory = psutil.Process().memory_info().vms + _MORE_MEMORY
    resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    signal.setitimer(signal.ITIMER_REAL, seconds * _WALL_CLOCK_FACTOR)
