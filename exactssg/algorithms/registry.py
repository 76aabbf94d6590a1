"""The algorithms by name, and the decorators that add one."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from random import Random
from typing import TypeVar

from exactssg.algorithms.call import Call, Procedure, Settings, Visit
from exactssg.core.errors import InputError, Undecided
from exactssg.core.game import Game
from exactssg.core.strategy import Strategy
from proofs_check.paper.runs.calls import Header
from proofs_check.paper.runs.estimates import unfair_vertex

AUTO = "auto"

Rule = Callable[[Visit, Random], Iterable[str] | Mapping[str, str]]
_P = TypeVar("_P", bound=Procedure)
_R = TypeVar("_R", bound=Rule)


@dataclass(frozen=True)
class Algorithm:
    name: str
    procedure: Procedure
    built_in: bool
    binary: bool = False
    switching: bool = False
    estimating: bool = False  # it logs estimates of the random vertices
    fair: bool = False  # it needs fair coins

    def misfit(self, game: Game, ignoring_degree: bool = False) -> str | None:
        """Why it does not run on this game."""
        if self.binary and not (game.is_binary or ignoring_degree):
            return "the game is not binary"
        if self.fair and unfair_vertex(game.internal.for_judge) is not None:
            return "the game has a random vertex that is no fair coin"
        return None

    def check_fits(self, game: Game) -> None:
        if self.binary and not game.is_binary:
            wide = next(vertex for vertex in game.max_vertices if len(game.successors(vertex)) > 2)
            raise InputError(
                f"{self.name} needs a binary game, but MAX vertex {wide!r} has "
                f"{len(game.successors(wide))} successors; recursive-pair and auto take any degree"
            )
        if self.fair and (unfair := unfair_vertex(game.internal.for_judge)) is not None:
            raise InputError(
                f"{self.name} needs fair coins, but random vertex {game.vertices[unfair]!r} is none; "
                "gimbert-horn and auger-coucheney-strozecki take any probabilities"
            )

    def header(self, settings: Settings) -> Header:
        # A user's solver may not call start(), and value iteration starts from no strategy.
        has_start = (self.built_in or self.switching) and not self.fair
        return Header(self.name, settings.start if has_start else "any", settings.batch, self.switching)


ALGORITHMS: dict[str, Algorithm] = {}


def algorithm_named(name: str) -> Algorithm:
    if name not in ALGORITHMS:
        raise InputError(f"unknown algorithm {name!r}; choose from {', '.join([AUTO, *sorted(ALGORITHMS)])}")
    return ALGORITHMS[name]


def _register(name: str, procedure: Procedure, origin: object, **traits: bool) -> None:
    # The names of the estimating ones were free in the first release, so a user's solver may replace them.
    if name == AUTO or (name in ALGORITHMS and ALGORITHMS[name].built_in and not ALGORITHMS[name].estimating):
        raise InputError(f"{name!r} is a built-in algorithm; choose another name")
    ALGORITHMS[name] = Algorithm(
        name, procedure, origin.__module__.startswith("exactssg.algorithms."), **traits
    )


def _check_name(name: object) -> None:
    if not isinstance(name, str) or not name:
        raise InputError(
            'an algorithm needs a name: write @solver("my-solver") or @switching_rule("my-rule")'
        )


def solver(name: str, *, binary: bool = False) -> Callable[[_P], _P]:
    """Register a function from a ``Call`` to an optimal strategy of its subgame."""
    _check_name(name)

    def register(procedure: _P) -> _P:
        _register(name, procedure, procedure, binary=binary)
        return procedure

    return register


def estimating_solver(name: str, *, fair: bool = False) -> Callable[[_P], _P]:
    def register(procedure: _P) -> _P:
        _register(name, procedure, procedure, estimating=True, fair=fair)
        return procedure

    return register


def switching_rule(name: str) -> Callable[[_R], _R]:
    """Register strategy improvement under a rule ``(visit, random)``.

    The rule returns vertices of the switch set, which move to their best successors, or a
    mapping from such vertices to better successors.
    """
    _check_name(name)

    def register(rule: _R) -> _R:
        def improve_until_optimal(call: Call) -> Strategy:
            visit = call.visit(call.start())
            while visit.switch_set:
                chosen = rule(visit, call.random)
                if not isinstance(chosen, Mapping):
                    vertices = [chosen] if isinstance(chosen, str) else list(chosen or ())
                    if not vertices or not visit.switch_set.issuperset(vertices):
                        raise Undecided(
                            f"{name} chose {vertices}, but must choose from {sorted(visit.switch_set)}"
                        )
                    chosen = visit.switch(vertices)
                visit = call.visit(visit.strategy.switched(chosen))
            return visit.strategy

        _register(name, improve_until_optimal, rule, switching=True)
        return rule

    return register
