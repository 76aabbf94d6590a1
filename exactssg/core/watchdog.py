"""Kill the processes of a solver under test once we are done with it, or if we are killed ourselves.

A solver runs in a process group of its own, so that it can be killed with all its children. For the same
reason, no signal that is meant for us reaches it. So we start this file as a script, the watchdog, and tell
it which groups are running. When we close it or die, it kills those groups.

A solver's child may leave its group. To find those, each solver inherits a random marker in its environment,
and the watchdog also kills the processes that carry it. This needs ``/proc``, as on Linux.

The script uses only the standard library, so that it starts quickly.
"""

import os
import select
import signal
import sys
import threading
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import subprocess

_MARKER_VARIABLE = "EXACTSSG_RUN"
_POLL_SECONDS = 0.1
_END = "end"


class Watchdog:
    """Our handle on a watchdog process. Threads may share it, and a pickled copy is a new watchdog.

    Where there are no process groups, as on Windows, it does nothing.
    """

    def __init__(self) -> None:
        self._marker = os.urandom(16).hex()
        self._owner = os.getpid()
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self.is_closed = False

    def __reduce__(self) -> tuple[type["Watchdog"], tuple[()]]:
        return Watchdog, ()

    @property
    def is_inherited(self) -> bool:
        """Whether this is a copy in a forked process, which must leave the owner's processes alone."""
        return os.getpid() != self._owner

    def environment(self) -> dict[str, str]:
        """Return the variable to add to a solver's environment. It keeps the markers of enclosing tests."""
        return {_MARKER_VARIABLE: f"{os.environ.get(_MARKER_VARIABLE, '')} {self._marker}".strip()}

    def start(self) -> None:
        """Start the watchdog process, unless it runs already. Call this before starting a solver."""
        import subprocess

        with self._lock:
            if self._process is None and not self.is_closed and hasattr(os, "killpg"):
                self._process = subprocess.Popen(
                    [sys.executable, "-I", "-S", __file__, str(self._owner), self._marker],
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    # Without an enclosing test's marker, so that it survives to do its job.
                    env={name: value for name, value in os.environ.items() if name != _MARKER_VARIABLE},
                    start_new_session=True,
                )

    def watch(self, group: int) -> None:
        """Have the process group killed if we die."""
        with self._lock:
            self._send(f"+{group}")

    def forget(self, group: int) -> None:
        """Stop watching a group. Call this before reaping its leader, whose id may then be given out anew."""
        with self._lock:
            self._send(f"-{group}")

    def close(self) -> None:
        """Kill what is left of the solver, and wait for the watchdog process to end."""
        if self.is_inherited:
            return
        with self._lock:
            self.is_closed = True
            self._send(_END)
            if self._process is not None:
                self._process.communicate()
                self._process = None

    __del__ = close

    def _send(self, line: str) -> None:
        if self._process is not None and self._process.stdin is not None:
            with suppress(BrokenPipeError):
                self._process.stdin.write(f"{line}\n".encode())


def _groups_left_by(owner: int) -> set[int]:
    """Follow the owner's messages until it finishes or dies, and return the groups still being watched."""
    groups: set[int] = set()
    unfinished_line = ""
    while True:
        # The end of the input is not enough: a process that the owner forked may hold the pipe open.
        is_orphan = os.getppid() != owner
        if not select.select([sys.stdin], [], [], 0 if is_orphan else _POLL_SECONDS)[0]:
            if is_orphan:
                return groups
            continue
        text = os.read(sys.stdin.fileno(), 4096).decode()
        if not text:
            return groups
        *lines, unfinished_line = (unfinished_line + text).split("\n")
        for line in lines:
            if line == _END:
                return groups
            if line.startswith("+"):
                groups.add(int(line[1:]))
            else:
                groups.discard(int(line[1:]))


def _kill_marked(marker: str) -> None:
    """Kill every process that has inherited the marker, and so descends from a solver that we started."""
    if not os.path.isdir("/proc"):
        return
    for pid in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError), open(f"/proc/{pid}/environ", "rb") as file:
            for entry in file.read().split(b"\0"):
                name, _, markers = entry.decode(errors="replace").partition("=")
                if name == _MARKER_VARIABLE and marker in markers.split():
                    os.kill(int(pid), signal.SIGKILL)


def _main(owner: int, marker: str) -> None:
    """Run as the watchdog process."""
    for group in _groups_left_by(owner):
        with suppress(OSError):
            os.killpg(group, signal.SIGKILL)
    _kill_marked(marker)


if __name__ == "__main__":
    _main(int(sys.argv[1]), sys.argv[2])
