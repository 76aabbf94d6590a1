"""Our times beside those of the last release, in the same run."""

import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import geometric_mean

import exactssg as ssg
from benchmarks import objectives
from benchmarks.measuring import EXACTSSG, Finished, from_folder, release, run, table, target
from benchmarks.models import command, result_of
from benchmarks.qcomp import instances
from tests.support.paths import ROOT

_RELEASE = "77dac79"
_MOST = 1.15  # of the release's time
_BOUNDS = "--precision", "1e-9"
# Each side runs up to _ROUNDS times, but no new round begins after _SECONDS.
_ROUNDS, _SECONDS = 10, 20
_STARTUP_ROUNDS = 50  # a few milliseconds matter there
_HEADINGS = "Now", "Release", "Ratio", "Memory, over the release's"


def _taking_turns(words: list[object], most_rounds: int = _ROUNDS) -> tuple[Finished, Finished]:
    """Return the fastest run of a command now, and in the release. Both start from a folder of their own."""
    ours, theirs = ([*start, *words[len(EXACTSSG) :]] for start in (from_folder(ROOT), release(_RELEASE)))
    rounds: list[tuple[Finished, Finished]] = []
    while (
        len(rounds) < most_rounds
        and sum(first.seconds + second.seconds for first, second in rounds) < _SECONDS
    ):
        rounds.append((run(ours), run(theirs)))
    now, before = map(min, zip(*rounds))
    assert now.status == before.status == 0, words
    return now, before


def _cells(now: Finished, before: Finished) -> list[object]:
    ratio = now.seconds / before.seconds
    times = f"{now.seconds:.2f} s", f"{before.seconds:.2f} s", target(f"{ratio:.2f}", ratio <= _MOST)
    return [*times, f"{now.megabytes / before.megabytes:.2f}" if before.megabytes else ""]


def _rows(cases: Iterable[tuple[str, list[object]]]) -> Iterator[list[object]]:
    """Yield a row for each named command on a model. Any exact value must be the same on both sides."""
    ratios = []
    for name, words in cases:
        now, before = _taking_turns(words)
        ratios.append(now.seconds / before.seconds)
        assert all(result_of(now).get(field) == result_of(before).get(field) for field in ("value", "states"))
        yield [name, *_cells(now, before)]
    yield ["Geometric mean", "", "", f"{geometric_mean(ratios):.2f}", ""]


def startup() -> None:
    model = ROOT / "examples" / "haddad-monmege.prism"
    with tempfile.TemporaryDirectory() as folder:
        ssg.save(ssg.example("figure-3"), game := Path(folder, "game.json"))
        cases = {
            "A game of ten vertices": [*EXACTSSG, "solve", game],
            "A model of seven states": command(model, "N=3", 'Pmax=? [F "top"]'),
        }
        table(
            ("Start-up", *_HEADINGS),
            ([name, *_cells(*_taking_turns(words, _STARTUP_ROUNDS))] for name, words in cases.items()),
        )


def qcomp() -> None:
    table(
        ("To 1e-9", *_HEADINGS), _rows((instance.name, instance.ours(*_BOUNDS)) for instance in instances())
    )


def qcomp_exactly() -> None:
    table(("Exactly", *_HEADINGS), _rows((instance.name, instance.ours()) for instance in instances()))


def other_objectives() -> None:
    with tempfile.TemporaryDirectory() as folder:
        cases = (
            (
                f"{name} {constants}, `{text}`",
                [*command(objectives.written(name, folder), constants, text), *_BOUNDS],
            )
            for name, constants, text, _ in objectives.CASES
        )
        table(("To 1e-9", *_HEADINGS), _rows(cases))
