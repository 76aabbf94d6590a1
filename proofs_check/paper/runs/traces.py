"""Read a stored trace, a JSON Lines file with a header and one event a line, and replay it into a ``Run``."""

import difflib
import re
from collections.abc import Container, Iterator
from fractions import Fraction
from typing import Any

from proofs_check.errors import FalseEvidence, InputError, located, quote
from proofs_check.frontends.games.json_games import game_hash
from proofs_check.frontends.games.solutions import VertexFinder
from proofs_check.kernel.numbers import Constructor, Rational
from proofs_check.paper.runs.calls import Header, Run
from proofs_check.paper.runs.points import CertifiedStrategies, EvaluatedStrategy
from proofs_check.paper.runs.steps import ESTIMATING, KNOWN_ALGORITHMS, unknown_steps
from proofs_check.reading.json_text import check_header, parse_object, with_lowercase_keys
from proofs_check.reading.rationals import parse_rational
from proofs_check.reading.text import Source, read_text, source_name
from proofs_check.reading.unknown_keys import suggested_part, unread_part_error

FORMAT = "exactssg-trace"
_FIELDS = {
    "header": ("format", "version", "game", "algorithm", "switching", "start", "batch", "seed"),
    "call": ("event", "id", "parent", "fix"),
    "visit": ("event", "call", "strategy", "values"),
    "sets": ("event", "call", "s", "t"),
    "estimate": ("event", "call", "values"),
    "return": ("event", "call", "strategy"),
    "end": ("event", "evaluations"),
}


def read_trace(
    ledger: CertifiedStrategies,
    source: Source,
    number: Constructor = Fraction,
    algorithms: Container[str] = (),
) -> Run:
    """Return the run that a trace of the ledger's game records, with each value certified.

    A malformed trace raises ``InputError``. A trace that is well formed but false gives a run whose ``fault``
    says why. ``number`` builds a rational from a numerator and a denominator. ``algorithms`` are the names of
    the user's own algorithms, which are not taken for misspellings of built-in ones.
    """
    with located(source=source_name(source)):
        replay = None
        for line, text in enumerate(read_text(source).split("\n"), 1):
            if not text.strip():
                continue
            with located(place=f"line {line}"):
                record = with_lowercase_keys(parse_object(text, line))
                if replay is None:
                    replay = _Replay(Run(ledger, _read_header(ledger, record, algorithms)), number)
                    replay.run.not_judged |= dict.fromkeys(_unchecked_in_header(replay.run, record))
                    continue
                try:
                    replay.apply(record)
                except FalseEvidence as fault:
                    replay.run.fault = f"line {line}: {fault}"
                    break
        if replay is None or not (replay.ended or replay.run.fault):
            raise InputError('the trace has no "end" event; the file seems cut off', "last line")
        replay.run.not_judged = dict.fromkeys(unknown_steps(replay.run)) | replay.run.not_judged
        return replay.run


def _read_header(ledger: CertifiedStrategies, record: dict[str, Any], algorithms: Container[str]) -> Header:
    """Return the header in a trace's first record. Raise ``InputError`` if it is bad, or of another game."""
    if "format" not in record:
        raise InputError(f'a trace begins with a header whose "format" is "{FORMAT}"')
    check_header(record, FORMAT, 2)
    expected = game_hash(ledger.game)
    if _keyword(record, "game") != expected:
        raise InputError(
            f"the trace is of another game: it names {record['game']}, and this one is {expected}"
        )
    start = _keyword({"start": "any"} | record, "start")
    if start not in ("inherit", "first", "random", "any"):
        raise InputError(f'"start" is inherit, first, random or any, not {quote(start)}')
    batch = _whole_number({"batch": "3"} | record, "batch")
    if not batch:
        raise InputError('"batch" is at least 1')
    if not isinstance(switching := record.get("switching"), bool | None):
        raise InputError(f'"switching" is true or false, not {quote(switching)}')
    name = _keyword(record, "algorithm")
    return Header(name if name in algorithms else _canonical_name(name), start, batch, bool(switching))


def _canonical_name(name: str) -> str:
    """Return the built-in algorithm that ``name`` spells, ignoring punctuation, or else ``name`` itself.

    A name that is within a letter or two of a built-in one is probably a typo, and raises ``InputError``.
    """
    built_in = {re.sub(r"[\W_]", "", known): known for known in KNOWN_ALGORITHMS}
    bare = re.sub(r"[\W_]", "", name)
    if bare in built_in:
        return built_in[bare]
    for close in difflib.get_close_matches(bare, built_in, 1, 0.82):
        if close not in bare and abs(len(close) - len(bare)) <= 1 and _differences(close, bare) <= 2:
            cause = f"the algorithm {quote(name)} looks like {built_in[close]!r}"
            raise InputError(f"{cause}; write that, or give your own a name that is less alike")
    return name


def _differences(first: str, second: str) -> int:
    """Return how many characters a diff of the two strings removes or adds."""
    return sum(change[0] != " " for change in difflib.ndiff(first, second))


def _unchecked_in_header(run: Run, header: dict[str, Any]) -> Iterator[str]:
    """Yield a phrase for each thing in the header that is not checked."""
    if run.header.start == "random":
        yield "that its starts are random"
    yield from _unknown_keys(header, "header")
    if "seed" in header:
        yield '"seed"'


def _unknown_keys(record: dict[str, Any], kind: str) -> Iterator[str]:
    """Yield a phrase for each key that a record of this kind does not define.

    Raise ``InputError`` if the key looks like a misspelling, or like values or moves under the wrong name.
    """
    for key in (key for key in record if key not in _FIELDS[kind]):
        if kind != "header" and (part := suggested_part(key)) and isinstance(record[key], dict | list):
            raise unread_part_error(key, part, ["values" if part == "values" else "strategy"])
        if kind == "header" and (close := difflib.get_close_matches(key, _FIELDS[kind], 1, 0.8)):
            raise InputError(f'the key {quote(key)} is not read; did you mean "{close[0]}"?')
        yield f'"{key}" in ' + ("the header" if kind == "header" else f"{kind} events")


def _field(record: dict[str, Any], key: str, kind: type) -> Any:
    """Return the record's entry under ``key``. Raise ``InputError`` unless it has the type ``kind``."""
    if not isinstance(record.get(key.lower()), kind):
        wanted = {"str": "text", "dict": "an object", "list": "a list"}[kind.__name__]
        raise InputError(f'expected {wanted} under "{key}", found {quote(record.get(key.lower()))}')
    return record[key.lower()]


def _keyword(record: dict[str, Any], key: str) -> str:
    """Return the text under ``key``, stripped and in lower case."""
    return str(_field(record, key, str)).strip().lower()


def _whole_number(record: dict[str, Any], key: str) -> int:
    """Return the whole number under ``key``. The JSON reader has left numbers as text."""
    written = record.get(key)
    if not isinstance(written, str) or not re.fullmatch(r"[0-9]{1,18}(\.0*)?", written):
        raise InputError(f'expected a whole number under "{key}", found {quote(written)}')
    return int(written.partition(".")[0])


class _Replay:
    """Feeds the events of a trace to a ``Run``.

    A line lists only the moves and values that changed since the last visit, so this class remembers that
    visit.
    """

    def __init__(self, run: Run, number: Constructor) -> None:
        self.run, self.ended = run, False
        self._number, self._game, self._names = number, run.ledger.game, VertexFinder(run.ledger.game)
        self._strategy = {vertex: options[0] for vertex, options in run.ledger.options.items()}
        self._last: EvaluatedStrategy | None = None
        self._values: list[Rational] = [number(0, 1)] * len(self._game.kinds)

    def apply(self, record: dict[str, Any]) -> None:
        """Record one event. Raise ``InputError`` if it is malformed, and ``FalseEvidence`` if it is false."""
        run, event = self.run, _keyword(record, "event")
        current = run.open_calls[-1].id if run.open_calls else None
        if self.ended:
            raise InputError('there is more after the "end" event')
        if event not in _FIELDS or event == "header":
            raise InputError(
                f"unknown event {quote(event)}; expected call, visit, sets, estimate, return or end"
            )
        run.not_judged |= dict.fromkeys(_unknown_keys(record, event))
        if event == "call":
            parent = None if record.get("parent") is None else _whole_number(record, "parent")
            if (_whole_number(record, "id"), parent) != (len(run.calls), current):
                raise FalseEvidence(f"expected call {len(run.calls)} with parent {current}")
            run.enter(self._moves(record, "fix"))
        elif event == "end":
            if current is not None or not run.calls:
                raise FalseEvidence("the run ends before its outermost call has returned")
            if _whole_number(record, "evaluations") != run.evaluations:
                raise FalseEvidence(f"{run.evaluations} strategies were visited, not {record['evaluations']}")
            self.ended = True
        elif _whole_number(record, "call") != current:
            raise FalseEvidence(f"call {record['call']} is not the one under way")
        elif event == "visit":
            self._visit(record)
        elif event == "sets":
            if run.algorithm != "decreasing-fixed-set":
                run.not_judged["its sets events"] = None
            switch_set = [self._name(x) for x in _field(record, "S", list)]
            fixed_set = [self._name(x) for x in _field(record, "T", list)]
            run.sets(switch_set, fixed_set)
        elif event == "estimate":
            if run.algorithm not in ESTIMATING or len(run.open_calls) > 1:
                run.not_judged["its estimates"] = None
            run.estimate(self._estimate(_field(record, "values", list)))
        else:
            moves = self._moves(record, "strategy")
            run.leave(self._last.switched(moves) if self._last else ())

    def _visit(self, record: dict[str, Any]) -> None:
        """Apply a visit's changes to the last strategy and values, certify the result, and record it."""
        moves, changed = self._moves(record, "strategy"), _field(record, "values", dict)
        if moves or changed or self._last is None:  # most lines of a deep recursion change nothing
            self._strategy |= moves
            for name, written in changed.items():
                self._values[self._names[name]] = parse_rational(written, self._number)
            self._last = self.run.ledger.admit(tuple(self._strategy.values()), self._values)
        self.run.visit(self._last.targets, self._last.vector)

    def _estimate(self, pairs: list[Any]) -> dict[int, Rational]:
        """Return ``[vertex, value]`` pairs as a mapping from position to value, in the same order."""
        if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
            raise InputError("an estimate is a list of [vertex, value]")
        values = {self._names[name]: parse_rational(written, self._number) for name, written in pairs}
        if len(values) < len(pairs):
            raise InputError("the estimate lists a vertex twice")
        return values

    def _name(self, written: object) -> str:
        """Return the game's own spelling of a vertex name that the trace gives."""
        return self._game.names[self._names[written]]

    def _moves(self, record: dict[str, Any], key: str) -> dict[str, str]:
        """Return the moves under ``key``. Raise ``FalseEvidence`` if one is not a move of MAX."""
        moves = {self._name(x): self._name(y) for x, y in _field(record, key, dict).items()}
        for vertex, target in moves.items():
            if target not in self.run.ledger.options.get(vertex, ()):
                raise FalseEvidence(f"MAX has no move from {vertex!r} to {target!r}")
        return moves
