"""Which game a solver gets next: one of a family, one bred from others, or many in one."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count, cycle
from random import Random
from typing import Any, NamedTuple

from exactssg.core.game import Game
from exactssg.core.monitor import reporting_to
from exactssg.core.vertices import Vertices, vertices_of
from exactssg.generators import adversarial as hurting
from exactssg.generators import breeding, parity, shrinking
from exactssg.testing.dialects import AnyGame, Dialect

_POOL = 8
_SMALL = 60  # vertices, up to which a game is bred from or united with others
_TRIES = 12
_GOLDEN = 0.6180339887  # its multiples spread evenly over the dial, however few they are


class Drawn(NamedTuple):
    family: str
    game: AnyGame
    dial: float = 0.0
    seed: str = ""  # with the family and the dial, it makes the game again
    parts: tuple["Drawn", ...] = ()  # of many games in one


class Drawer:
    """It learns from what it is told: the error on each game, and which were too slow for the solver."""

    def __init__(self, dialect: Dialect, seed: int) -> None:
        self._dialect, self._seed, self._is_parity = dialect, seed, dialect.format == "pg"
        self.families: dict[str, Any] = dict(parity.HURTING if self._is_parity else hurting.HURTING)
        self.ceilings = dict.fromkeys(self.families, 1.0)  # of the dials
        self._pool: list[tuple[Fraction | float, AnyGame]] = []

    def simplest(self) -> AnyGame:
        if self._is_parity:
            return parity.game_of(
                [
                    (0, int(self._dialect.support.player == "min"), [1]),
                    (2, int(self._dialect.support.player == "min"), [0]),
                ]
            )
        return self._dialect.named(Game(random={"coin": ["lose", "win"]}, sinks={"lose": 0, "win": 1}))

    def fitted(self, rows: Any) -> AnyGame | None:
        support = self._dialect.support
        if not self._is_parity:
            with reporting_to(None):
                return (game := support.fitted(rows)) and self._dialect.named(game)
        owners = {"max": 0, "min": 1}
        rows = [(p, owners.get(support.player or "", owner), to[: support.degree]) for p, owner, to in rows]
        return parity.game_of(rows) if 0 < len(rows) <= (support.size or len(rows)) else None

    def simpler(self, game: AnyGame) -> Iterator[AnyGame | None]:
        return map(
            self.fitted,
            shrinking.simpler(game) if isinstance(game, Game) else parity.simpler(parity.rows_of(game)),
        )

    def size(self, game: AnyGame) -> tuple[int, ...]:
        if isinstance(game, Game):
            return shrinking.size_of(game)
        return len(game), sum(map(len, game.internal.graph.successors)), sum(game.internal.priorities)

    def of_family(self, family: str, dial: float, seed: str) -> Drawn | None:
        game = self.fitted(self._made(family, dial, Random(seed)))
        return Drawn(family, game, dial, seed) if game else None

    def _made(self, family: str, dial: float, random: Random) -> Any:
        return self.families[family][0](random, dial, *[self._dialect.support.bits][: not self._is_parity])

    def games(self) -> Iterator[Drawn]:
        """The families take turns, by their shares.

        Each dial covers its range early, and great sizes come last.
        """
        turns = [name for turn in range(5) for name, (_, share) in self.families.items() if turn < share]
        turns += [] if self._is_parity else ["mutated", "composed", "guided"] * 3
        laps = {name: count(1) for name in turns}
        for number, family in enumerate(cycle(turns)):
            dial = next(laps[family]) * _GOLDEN % 1
            for attempt in range(_TRIES):
                seed = f"{self._seed}/{number}/{attempt}"
                own = dial * self.ceilings.get(family, 1) * 0.8**attempt
                if (
                    drawn := self.of_family(family, own, seed)
                    if family in self.families
                    else self._bred(family, Random(seed))
                ):
                    yield drawn
                    break

    def _bred(self, way: str, random: Random) -> Drawn | None:
        def fresh() -> Vertices:
            family = random.choices(list(self.families), [share for _, share in self.families.values()])[0]
            made = self._made(family, random.random() * self.ceilings[family], random)
            return made if len(made) <= _SMALL else fresh()

        if way == "guided" and self._pool:
            parent = random.choice(self._pool[:2] + self._pool)[1]
            assert isinstance(parent, Game)
            vertices = (breeding.sharpened if random.random() < 0.7 else breeding.mutated)(
                random, vertices_of(parent)
            )
        else:
            way, vertices = way.replace("guided", "mutated"), fresh()
            for _ in range(random.randint(1, 3) * (way == "mutated")):
                vertices = breeding.mutated(random, vertices)
            vertices = breeding.composed(random, vertices, fresh()) if way == "composed" else vertices
        return Drawn(way, game) if (game := self.fitted(vertices)) else None

    def united(self, games: Iterator[Drawn], most: int) -> Iterator[Drawn]:
        """Every other run has many games.

        The rest have one, since a stopping rule sees all that is in a game.
        """
        for alone in games:
            yield alone
            parts = [drawn for _, drawn in zip(range(most), games)]
            small = [own for own in parts if len(own.game) <= _SMALL]
            while small and not (whole := self.union(small)):
                del small[len(small) * 3 // 4 :]
            yield from [whole] if small and whole else []
            yield from [own for own in parts if len(own.game) > _SMALL][:1]

    def union(self, parts: list[Drawn]) -> Drawn | None:
        if len(parts) == 1:
            return parts[0]
        games: list[Any] = [part.game for part in parts]
        rows: Any = [] if self._is_parity else breeding.united(list(map(vertices_of, games)))
        for game in games if self._is_parity else ():
            rows += [(p, owner, [y + len(rows) for y in to]) for p, owner, to in parity.rows_of(game)]
        return Drawn("many in one", whole, parts=tuple(parts)) if (whole := self.fitted(rows)) else None

    def note_error(self, drawn: Drawn, error: Fraction | float) -> None:
        """Games with the greatest errors that are still within the tolerance are bred from."""
        if error and len(drawn.game) <= _SMALL:
            self._pool = sorted([*self._pool, (error, drawn.game)], key=lambda pair: -pair[0])[:_POOL]

    def note_slow(self, drawn: Drawn) -> None:
        if drawn.family in self.ceilings:
            self.ceilings[drawn.family] = min(self.ceilings[drawn.family], drawn.dial * 0.8)
        self._pool = self._pool[1:]
