"""Write a game as a model: in the PRISM language, or as PRISM's explicit files.

The game has just two sinks, which pay 0 and 1. State ``s`` is its vertex of that number, and play starts at
0.
"""

from collections.abc import Iterator

from flint import fmpq

from exactssg.core.arena import MAX, MIN, RANDOM, SINK
from exactssg.core.game import Game
from proofs_check.errors import printable
from proofs_check.kernel.numbers import Rational
from proofs_check.reading.rationals import exact_text

_LARGEST_INTEGER = 2**31 - 1
_LONGEST = 1000  # bits; a double holds no more


def property_for(player: str | None) -> str:
    """Its value in the first state is the first vertex's. With one player, the model is an MDP."""
    return f'P{player}=? [F "target"]' if player else '<<maximizer>> Pmax=? [F "target"]'


def number_text(share: Rational) -> str:
    """PRISM's integers have 32 bits, so a longer one is a double, which exact modes read in full."""
    parts = int(share.numerator), int(share.denominator)
    above, below = (exact_text(x) + ".0" * (x > _LARGEST_INTEGER) for x in parts)
    if parts[1].bit_length() > _LONGEST:  # scaled, so that neither overflows
        above, below = (f"{exact_text(x)}e-{len(exact_text(parts[1]))}" for x in parts)
    return f"{above}/{below}" if parts[1] > 1 else above


def prism_text(game: Game, player: str | None = None) -> Iterator[str]:
    kinds, successors, weights = game.internal.arena
    most = {
        kind: max((len(to) for own, to in zip(kinds, successors) if own == kind), default=0)
        for kind in (MAX, MIN)
    }
    yield "mdp\n\n" if player else "smg\n\n"
    for name, kind, own in () if player else (("maximizer", MAX, "chance"), ("minimizer", MIN, "stay")):
        actions = own, *(f"{kind}_{i}" for i in range(most[kind]))
        yield f"player {name} {', '.join(f'[{x}]' for x in actions)} endplayer\n"
    yield "\n" * (not player) + f"module game\n  s : [0..{max(1, len(kinds) - 1)}] init 0;\n\n"
    for x, (name, kind, to, shares) in enumerate(zip(game, kinds, successors, weights)):
        remark = f" // {printable(name)}" * (name != f"v{x}")
        if kind == RANDOM:
            branches = (f"{number_text(share)} : (s'={y})" for share, y in zip(shares, to))
            yield f"  [chance] s={x} -> {' + '.join(branches)};{remark}\n"
        elif kind == SINK:
            yield f"  [stay] s={x} -> (s'={x});{remark}\n"
        else:
            yield from (f"  [{kind}_{i}] s={x} -> (s'={y});{remark * (not i)}\n" for i, y in enumerate(to))
    for kind, action in () if player else ((RANDOM, "chance"), (SINK, "stay")):
        yield f"  [{action}] false -> true;\n" * (kind not in kinds)  # a player owns it, so it must occur
    yield f'endmodule\n\nlabel "target" = {" | ".join(f"s={x}" for x in _targets(game)) or "false"};\n'


def _targets(game: Game) -> list[int]:
    arena = game.internal.arena
    return [x for x in arena.owned_by(SINK) if arena.weights[x][0] == 1]


def explicit_texts(game: Game, player: str | None = None) -> dict[str, str]:
    """By extension."""
    lines, choices = list[str](), 0
    for x, (kind, to, shares) in enumerate(zip(*game.internal.arena)):
        source = x if player else f"{x}:{int(kind == MIN)}"
        options = [list(zip(to, shares))] if kind == RANDOM else [[(y, fmpq(1))] for y in to or (x,)]
        lines += (
            f"{source} {i} {y} {explicit_number(p)}\n" for i, option in enumerate(options) for y, p in option
        )
        choices += len(options)
    kind, players = ("MDP", "") if player else ("SMG", ":2")
    header = f"# Transitions ({kind})\n{len(game)}{players} {choices} {len(lines)}\n"
    marks = {0: "0"}
    for x in _targets(game):
        marks[x] = f"{marks.get(x, '')} 2".strip()
    labels = '0="init" 1="deadlock" 2="target"\n' + "".join(f"{x}: {own}\n" for x, own in marks.items())
    return {
        ".lab": labels,
        ".sta": "(s)\n" + "".join(f"{x}:({x})\n" for x in range(len(game))),
        ".tra": header + "".join(lines),
    }


def explicit_number(number: Rational) -> str:
    """A decimal where that is exact, since PRISM reads a fraction here only in its exact mode."""
    above, below = int(number.numerator), int(number.denominator)
    digits, rest = divmod(abs(above) * 10 ** (places := below.bit_length()), below)
    if below == 1 or rest:
        return exact_text(number)
    text = exact_text(digits).zfill(places + 1)
    return f"{'-' * (above < 0)}{text[:-places]}.{text[-places:]}".rstrip("0")
