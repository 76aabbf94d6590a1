"""Run somebody's solver on one game, within limits, and leave nothing running."""

import contextvars
import gc
import os
import pickle
import re
import shlex
import shutil
import signal
import subprocess
import sys
import threading
import time
import traceback
import uuid
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import pairwise
from multiprocessing import Pipe
from pathlib import Path
from typing import Any, NamedTuple

from exactssg.core.errors import InputError

MOST_OUTPUT = 1 << 26  # bytes
_SHOWN = 2_000  # characters, from the end
_MARK = "EXACTSSG_RUN"


class Ran(NamedTuple):
    outcome: str | None  # crash, timeout or unreadable; None if there is an answer to read
    cause: str
    answer: Any  # a file, or what a function returned
    output: str
    seconds: float


class Command:
    """Split as a shell would, and run without one. Files that it names are found from the current folder."""

    def __init__(self, text: str) -> None:
        try:
            words = shlex.split(text, posix=os.name != "nt")
        except ValueError as error:
            raise InputError(f"cannot split it into words: {error}", source="the command") from None
        if not words or (program := shutil.which(words[0])) is None:
            raise InputError(
                f"there is no program {words[0]!r}" if words else "it is empty", source="the command"
            )
        if shell := next((word for word in words if word in ("|", ">", "<", "&&", ";", "2>&1")), None):
            raise InputError(
                f"it runs without a shell, so {shell} has no meaning; use sh -c '…'", source="the command"
            )
        self.text, self._mark, self._is_closed = text, uuid.uuid4().hex, False
        self._words = [
            os.path.abspath(program),
            *(word if before == "-m" else _located(word) for before, word in pairwise(words)),
        ]

    def words(self, fillings: Mapping[str, str]) -> list[str]:
        return [
            re.sub(r"\{(game|property|answer)\}", lambda found: fillings[found[1]], word)
            for word in self._words
        ]

    def run(self, game: Path, property: str, seconds: float) -> Ran:
        """In the game's folder. Without ``{game}`` in the command, the game is its standard input."""
        printed, complaints, answer = (game.with_name(name) for name in ("stdout", "stderr", "answer"))
        words, began = (
            self.words({"game": str(game), "property": property, "answer": str(answer)}),
            time.monotonic(),
        )
        with (
            open(os.devnull if "{game}" in self.text else game, "rb") as source,
            open(printed, "wb") as out,
            open(complaints, "wb") as errors,
        ):
            try:
                process = subprocess.Popen(
                    words, stdin=source, stdout=out, stderr=errors, cwd=game.parent,
                    env=os.environ | {_MARK: self._mark}, start_new_session=True,
                )  # fmt: skip
            except OSError as error:
                return Ran("crash", f"it could not be started: {error.strerror}", None, "", 0)
        try:
            outcome, cause = self._watch(process, (printed, complaints, answer), began, seconds)
        finally:
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()
            process.wait()
        if "{answer}" in self.text and not outcome and not answer.is_file():
            outcome, cause = "unreadable", "it wrote no answer"
        output = "".join(map(_ending, (printed, complaints))).replace(f"{game.parent}{os.sep}", "")
        return Ran(
            outcome, cause, answer if "{answer}" in self.text else printed, output, time.monotonic() - began
        )

    def _watch(
        self, process: "subprocess.Popen[bytes]", files: tuple[Path, ...], began: float, seconds: float
    ) -> tuple[str | None, str]:
        while True:
            status, spent = process.poll(), time.monotonic() - began
            if any(file.is_file() and file.stat().st_size > MOST_OUTPUT for file in files):
                return "unreadable", f"it wrote over {MOST_OUTPUT >> 20} MB"
            if status is not None:
                return ("crash", _how_it_ended(status)) if status else (None, "")
            if spent > seconds or self._is_closed:
                return "timeout", f"it gave no answer in {seconds:.3g} s"
            time.sleep(min(0.02, 0.001 + spent / 30))

    def close(self) -> None:
        """Also end what has left its process group, where the system tells who that is."""
        self._is_closed = True
        for file in Path("/proc").glob("[0-9]*/environ"):
            with suppress(OSError):
                if f"{_MARK}={self._mark}".encode() in file.read_bytes():
                    os.kill(int(file.parent.name), signal.SIGKILL)


def _located(word: str) -> str:
    """A folder counts only if it is written as a path, since its name may also be a subcommand's."""
    option, equals, path = word.rpartition("=") if word.startswith("-") else ("", "", word)
    is_path = os.path.isfile(path) or (os.path.exists(path) and (os.sep in path or path == "."))
    return option + equals + os.path.abspath(path) if is_path else word


def _how_it_ended(status: int) -> str:
    return (
        f"it exited with status {status}"
        if status > 0
        else f"it was killed by signal {-status} ({signal.strsignal(-status)})"
    )


def _ending(file: Path) -> str:
    with suppress(OSError), open(file, "rb") as content:
        content.seek(max(0, file.stat().st_size - _SHOWN))
        return content.read(_SHOWN).decode(errors="replace")
    return ""


class Function:
    """It runs in forked processes, so that it can be stopped.

    Where there is no fork, it runs here, unlimited.
    """

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function, self.text = function, getattr(function, "__name__", repr(function))
        self._idle: list[tuple[int, Any]] = []
        self._lock, self._is_closed = threading.Lock(), False

    def __reduce__(self) -> tuple[Any, ...]:
        return Function, (self._function,)

    def run(self, game: Any, seconds: float) -> Ran:
        began = time.monotonic()
        if not hasattr(os, "fork"):
            return self._called(game)._replace(seconds=time.monotonic() - began)
        with self._lock:
            worker = self._idle.pop() if self._idle else self._forked()
        ran = None
        try:
            with suppress(EOFError, OSError):
                worker[1].send(game)
                while not worker[1].poll(0.05):
                    if time.monotonic() - began > seconds or self._is_closed:
                        return Ran("timeout", f"it gave no answer in {seconds:.3g} s", None, "", seconds)
                ran = worker[1].recv()
        finally:
            if ran is None or self._is_closed:
                status = _ended(worker)
            else:
                self._idle.append(worker)
        ran = ran or Ran("crash", _how_it_ended(status or 1), None, "", 0)
        return ran._replace(seconds=time.monotonic() - began)

    def _called(self, game: Any) -> Ran:
        try:
            answer = self._function(game)
        except (Exception, SystemExit) as error:
            trace = "".join(traceback.format_exception(type(error), error, error.__traceback__.tb_next))  # type: ignore[union-attr]
            return Ran("crash", "it raised an exception", None, trace[-_SHOWN:], 0)
        return Ran(None, "", answer, "", 0)

    def _forked(self) -> tuple[int, Any]:
        ours, theirs = Pipe()
        sys.stdout.flush()
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # the threads only wait
            child = os.fork()
        if child:
            theirs.close()
            return child, ours
        try:
            os.setsid()
            gc.enable()
            for other in (ours, *(pipe for _, pipe in self._idle)):
                other.close()
            sys.stdout = open(os.devnull, "w")  # noqa: SIM115 - until the process ends
            while True:
                ran = contextvars.Context().run(self._called, theirs.recv())
                try:
                    theirs.send(ran)
                except (pickle.PicklingError, TypeError, AttributeError):
                    theirs.send(Ran("unreadable", f"it returned a {type(ran.answer).__name__}", None, "", 0))
        finally:
            os._exit(0)

    def close(self) -> None:
        self._is_closed = True
        while self._idle:
            _ended(self._idle.pop())

    __del__ = close


def _ended(worker: tuple[int, Any]) -> int:
    worker[1].close()
    for kill in (os.killpg, os.kill):
        with suppress(OSError):
            kill(worker[0], signal.SIGKILL)
    with suppress(ChildProcessError):
        return os.waitstatus_to_exitcode(os.waitpid(worker[0], 0)[1])
    return 0
