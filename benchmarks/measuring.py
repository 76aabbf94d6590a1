"""Clocks, processes and tables."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import psutil

from tests.support.paths import ROOT, SHARED

EXACTSSG = [sys.executable, "-m", "exactssg"]

_Result = TypeVar("_Result")


def stopping_games(size: int) -> list[Path]:
    return sorted((SHARED / "stopping").glob(f"{size}_*.ssg"))


def release(commit: str) -> list[object]:
    """The command of an earlier release, installed once from this repository's history."""
    if not (folder := ROOT / "build" / "releases" / commit).is_dir():
        install = (
            "-m",
            "pip",
            "install",
            "--quiet",
            "--no-deps",
            "--target",
            folder,
            f"git+file://{ROOT}@{commit}",
        )
        subprocess.run([sys.executable, *install], check=True)
    return from_folder(folder)


def from_folder(folder: Path) -> list[object]:
    """Return the command of the exactssg whose packages are in this folder, with its bytecode compiled."""
    for package in ("exactssg", "proofs_check"):
        compileall.compile_dir(folder / package, quiet=1)
    return [
        sys.executable,
        "-c",
        f"import sys; sys.path[0] = {str(folder)!r}; from exactssg.cli import main; main()",
    ]


def best_of(repeats: int, work: Callable[[], _Result]) -> tuple[float, _Result]:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return min(times), result


class Finished(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the largest process
    status: int | None  # None if it ran out of time
    output: str


def run(command: Sequence[object], repeats: int = 1, timeout: float = 900) -> Finished:
    """The fastest of some runs of a whole process."""
    return min(_run_once(list(map(str, command)), timeout) for _ in range(repeats))


def side_by_side(ours: Sequence[object], theirs: Sequence[object], repeats: int) -> tuple[Finished, Finished]:
    """The fastest run of each. They take turns, so that a busy spell on the machine hits both."""
    first, second = zip(*((run(ours), run(theirs)) for _ in range(repeats)))
    return min(first), min(second)


def _run_once(command: list[str], timeout: float) -> Finished:
    with tempfile.TemporaryFile("w+") as output:
        began, peak, polls = time.perf_counter(), 0, 0
        child = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL, cwd=ROOT)
        while not os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT):
            if time.perf_counter() - began > timeout:
                child.kill()
                child.wait()
                return Finished(timeout, peak / 1024, None, "")
            if (polls := polls + 1) % 25 == 0:
                peak = max(peak, *map(_peak_kilobytes, [child, *child.children(recursive=True)]))
            time.sleep(0.002)
        seconds = time.perf_counter() - began
        output.seek(0)
        return Finished(seconds, peak / 1024, child.wait(), output.read())


def _peak_kilobytes(process: psutil.Process) -> int:
    """Linux's high-water mark. ``ru_maxrss`` would start from the size of this process."""
    try:
        status = Path(f"/proc/{process.pid}/status").read_text()
    except OSError:
        return 0
    return int(status.partition("VmHWM:")[2].split()[0]) if "VmHWM:" in status else 0


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def target(figure: str, met: bool) -> str:
    return figure if met else f"**{figure}, missed**"
