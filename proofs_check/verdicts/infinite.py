"""The verdict on a solution of a parity, mean-payoff or discounted game.

The solution may be incomplete or approximate. What it leaves out comes from a solver, whose certificates are
verified before they are used.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, cast

from proofs_check.diagnosis.infinite_games import needs_a_move, refusal, refutation, worth_text
from proofs_check.digits import show
from proofs_check.errors import FalseEvidence, InputError, Unproved, quote
from proofs_check.frontends.games import pgsolver
from proofs_check.frontends.games.graph import GameGraph, InfiniteGraph, restrict
from proofs_check.frontends.games.infinite_solutions import PLAYERS, Reported, read_solution
from proofs_check.frontends.games.listed import ListedGame, listed_infinite
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.numbers import Constructor, Integers, NumberArray, Rational
from proofs_check.kernel.verify import Rejected, verify
from proofs_check.reading.json_text import parse_object
from proofs_check.reading.rationals import as_fraction
from proofs_check.verdict import Verdict


class Solver(NamedTuple):
    """The untrusted help that a verdict may ask for."""

    rational: Constructor  # the type of numbers that it works in
    solve: Callable[[ListedGame], Certificate[Integers]]  # gives an exact certificate
    find_ranks: Callable[[ListedGame, Certificate[Integers]], Integers | None]  # on numpy, for a faster check


def parse_solution(game: InfiniteGraph, text: str, partial: bool) -> Reported:
    """Read a solution in JSON or in PGSolver's format. Unless ``partial``, any values must be complete."""
    is_json = re.match(r"\s*[{\[]", text)
    reported = read_solution(game, parse_object(text)) if is_json else pgsolver.parse_solution(game, text)
    if not partial:
        require_all_values(game, reported)
    return reported


def require_all_values(game: InfiniteGraph, reported: Reported) -> None:
    """Raise if a solution has values for some vertices, but not for all."""
    for vertex, name in enumerate(game.graph.names) if reported.values else ():
        if vertex not in reported.values:
            raise InputError(f"it has nothing for vertex {quote(name)}; --partial judges just those given")


def judge(game: InfiniteGraph, reported: Reported, solver: Solver | None, tolerance: Rational = 0) -> Verdict:
    """Return the verdict on a solution.

    If it has values for only some vertices, its strategies are checked from those.
    """
    listed, size = listed_infinite(game, solver.rational if solver else Fraction), len(game.graph.names)
    has_biases = "biases" not in listed.objective.columns or len(reported.biases) == 2
    is_whole = has_biases and len(reported.moves) == 2 and len(reported.values) == size and not tolerance
    verdict = None
    if is_whole:
        try:
            verdict = judge_whole(listed, reported, solver)
        except Unproved:
            if solver is None:
                raise
    is_direct = verdict is not None
    if verdict is None:
        if solver is None:
            raise InputError(
                "without all values, both strategies and any biases, it takes 'exactssg certify'"
            )
        verdict = _by_solving(listed, reported, solver, tolerance)
    how_many = f" ({len(reported.values):,} of {size:,})" if len(reported.values) < size else ""
    judged = [part + how_many for part in reported.value_parts]
    judged += (f"{player}_strategy" for player in reported.moves)
    biases = [f"{player}_bias" for player in reported.biases]
    if is_direct:
        return replace(verdict, judged=(*judged, *biases), not_judged=reported.not_judged)
    return replace(verdict, judged=tuple(judged), not_judged=(*biases, *reported.not_judged))


def judge_whole(listed: ListedGame, reported: Reported, solver: Solver | None = None) -> Verdict:
    """Return the verdict on a solution that is its own certificate.

    Raises:
        Unproved: It lacks a move that matters, or its biases fail, and nothing refutes it.
    """
    game = cast(InfiniteGraph, listed.infinite)
    values = [reported.values[x] for x in range(listed.game.size)]
    try:
        certificate = _certificate_of(listed, values, reported)
        ranks = solver.find_ranks(listed, certificate) if solver else None
        if ranks is not None:
            from proofs_check.kernel.vectorized.arrays import read_only

            certificate = replace(certificate, ranks=ranks).with_arrays(read_only)
        verify(listed.game, listed.objective, certificate)
    except FalseEvidence as rejection:
        verdict = refutation(game, values, {player: reported.moves[player] for player in PLAYERS})
        if verdict is not None and not verdict.valid:  # a diagnosis is not trusted to accept
            return verdict
        cause = str(rejection)
        if isinstance(rejection, Rejected):
            cause = (
                f"a bias does not show that play keeps to the value of {game.graph.names[rejection.row]!r}"
            )
        raise Unproved(
            f"it is not proved, and not refuted either: {cause}; 'exactssg certify' decides it"
        ) from None
    return Verdict(True, f"in the {game.objective} game itself, each strategy secures these values")


def _certificate_of(
    listed: ListedGame, values: Sequence[Rational], reported: Reported
) -> Certificate[Integers]:
    """Return a certificate with just these values, moves and biases. Raise if a move is not there."""
    game, graph = cast(InfiniteGraph, listed.infinite), listed.graph
    moves = [0] * len(values)
    for vertex, (kind, successors) in enumerate(zip(graph.kinds, graph.successors)):
        if kind == "random":
            continue
        move = reported.moves[kind].get(vertex)
        if move in successors:
            moves[vertex] = successors.index(move)
        elif move is not None or (len(successors) > 1 and needs_a_move(game, kind, values[vertex])):
            claim = f"vertex {graph.names[vertex]!r} is said to be {worth_text(game, values[vertex])}"
            raise FalseEvidence(f"{claim}, but {kind.upper()} has no move there")
    biases = None
    if reported.biases:
        lower, upper = ([reported.biases[player][x] for x in range(len(values))] for player in PLAYERS)
        biases = _numbers(listed, lower), _numbers(listed, upper)
    bounds = _numbers(listed, values)
    return Certificate(bounds, bounds, moves, biases=biases)


def _numbers(listed: ListedGame, numbers: Sequence[Rational]) -> NumberArray[Integers]:
    """Return numbers as an array in the game's type.

    If all are 0 or 1 they are held as integers, which the rule on numpy takes.
    """
    probabilities = listed.game.probabilities
    distinct = {id(number): number for number in numbers}  # many vertices share one object
    if all(number in (0, 1) for number in distinct.values()):
        code_of = {key: int(number.numerator) for key, number in distinct.items()}
        codes = list(map(code_of.__getitem__, map(id, numbers)))
        return NumberArray(codes, scale=Fraction(1), rational=probabilities.rational)
    return NumberArray.of(list(map(probabilities.converted, numbers)))


def _by_solving(listed: ListedGame, reported: Reported, solver: Solver, tolerance: Rational) -> Verdict:
    """Compare a solution with the verified values of the game, and of the games that its strategies leave."""
    game, graph = cast(InfiniteGraph, listed.infinite), listed.graph
    true = _verified_values(listed, solver)

    def shortfalls(restricted: GameGraph) -> dict[int, Fraction]:
        secured = _verified_values(listed_infinite(game._replace(graph=restricted), solver.rational), solver)
        vertices = reported.values or range(len(true))
        return {x: secured[x] for x in vertices if abs(secured[x] - true[x]) > tolerance}

    for x, value in reported.values.items():
        if abs(value - true[x]) > tolerance:
            cause = f"is said to be {worth_text(game, value)}, but it is {worth_text(game, true[x])}"
            return refusal(game, x, "wrong-value", cause)
    for player, moves in reported.moves.items():
        for x, move in moves.items():
            if move not in graph.successors[x]:
                return refusal(game, x, "illegal-move", f"has no arc to {graph.names[move]!r}")
        # Where the strategy has no move, it holds if the opponent may pick one, and fails if its owner may.
        restricted, opponent = restrict(graph, moves), "min" if player == "max" else "max"
        gaps = [
            x for x, kind in enumerate(graph.kinds) if kind == player and len(restricted.successors[x]) > 1
        ]
        at_worst = shortfalls(
            restricted._replace(kinds=[opponent if k == player else k for k in graph.kinds])
        )
        if not at_worst:
            continue
        at_best = shortfalls(restricted) if gaps else at_worst
        if not at_best:
            name = graph.names[next((x for x in gaps if x in at_worst), gaps[0])]
            raise InputError(f"no move for vertex {quote(name)}, though it matters", f"{player}_strategy")
        x, secured = next(iter(at_best.items()))
        cause = f"is {worth_text(game, true[x])}, but under {player.upper()}'s strategy it is"
        return refusal(game, x, "poor-move", f"{cause} {worth_text(game, secured)}")
    how = f"is within {show(tolerance)} of" if tolerance else "agrees with"
    return Verdict(True, f"it {how} the values, which were certified in the {game.objective} game itself")


def _verified_values(listed: ListedGame, solver: Solver) -> list[Fraction]:
    """Ask the solver for a game's exact values, and return them once they are verified."""
    try:
        proved = verify(listed.game, listed.objective, solver.solve(listed)).certificate
        if proved.lower is not proved.upper:
            raise FalseEvidence("it is not exact")
    except FalseEvidence as fault:
        raise FalseEvidence(f"the solver's own answer was refused: {fault}") from None
    return [as_fraction(cast(Rational, value)) for value in proved.lower]
