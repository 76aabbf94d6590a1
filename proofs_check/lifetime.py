"""Make a child process end when its parent does, even if the parent is killed."""

import os
import signal
import sys
import threading
import time

_PR_SET_PDEATHSIG = 1  # from <linux/prctl.h>
_POLL_SECONDS = 0.2
_ORPHAN_STATUS = 3


def exit_with_parent(parent_pid: int) -> None:
    """Arrange for this process to end as soon as its parent, ``parent_pid``, has ended.

    On Linux the kernel kills the process, which works even during a long call into C. The kernel does so when
    the *thread* that started the process ends, so that thread must outlive the process. On other systems a
    background thread polls, and can act only when the interpreter lets it run.
    """
    if not _request_kill_from_kernel():
        threading.Thread(target=_poll_parent, args=(parent_pid,), daemon=True).start()
    elif os.getppid() != parent_pid:  # the parent ended before the request was made
        os._exit(_ORPHAN_STATUS)


def _request_kill_from_kernel() -> bool:
    """Ask the kernel to send SIGKILL when the parent ends, and return whether it will."""
    if sys.platform == "linux":
        import ctypes

        return bool(ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL)) == 0)
    return False


def _poll_parent(parent_pid: int) -> None:
    """Wait until the parent has ended, and then end this process."""
    if sys.platform == "win32":  # here getppid() goes on naming a dead parent
        import multiprocessing

        parent = multiprocessing.parent_process()
        assert parent is not None  # without fork, every child comes from multiprocessing
        parent.join()
    else:
        while os.getppid() == parent_pid:
            time.sleep(_POLL_SECONDS)
    os._exit(_ORPHAN_STATUS)
