"""The exit statuses of the command. Status 1 means refuted, so no other failure may end with it."""

import os
import sys
from contextlib import suppress

HOLDS, REFUTED, BAD_INPUT, UNDECIDED = 0, 1, 2, 3

refuted = False  # whether the command has returned REFUTED, which alone allows exit status 1


def describe(fault: BaseException) -> str:
    """Return a one-line reason for an unexpected exception, to print after "undecided:"."""
    if isinstance(fault, KeyboardInterrupt):
        return "interrupted"
    if isinstance(fault, MemoryError):
        return "out of memory"
    if isinstance(fault, OSError | ImportError):  # a library that cannot be mapped gives the second
        return str(fault).strip().splitlines()[-1]
    return f"internal fault ({fault!r}); set EXACTSSG_DEBUG=1 for a traceback"


def force_exit_status(status: int) -> None:
    """Make the process end with this status, whoever calls C's ``exit``. The latest call counts.

    OpenBLAS calls ``exit(1)`` when it runs out of memory, and Python never hears of that.
    """
    if sys.platform == "linux":
        import ctypes

        library = ctypes.CDLL(None)
        library["__cxa_atexit"](library["_exit"], ctypes.c_void_p(status), None)


def drop_unwritten() -> None:
    """Flush standard output and standard error, and discard what cannot be written.

    Output that a full disk or a closed pipe has refused would otherwise fail again when Python exits.
    """
    for stream in (sys.stdout, sys.stderr):
        try:
            if stream and not stream.closed:
                stream.flush()
        except OSError:
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
