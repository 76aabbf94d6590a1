"""A solution of a parity, mean-payoff or discounted game, at the terminal."""

from collections.abc import Sequence

from exactssg.core.infinite import InfiniteSolution
from exactssg.views.terminal import MORE, preview, table_lines, wrapped
from exactssg.views.wording import decimal_text, plural
from proofs_check.frontends.games.graph import PARITY
from proofs_check.reading.rationals import exact_text


def print_infinite_solution(solution: InfiniteSolution, only: Sequence[str]) -> None:
    game, winners = solution.game, solution.winners
    names, all_kinds, *_ = game.internal.graph
    shown = only or names[: len(preview(game))]
    places = {name: names.index(name) for name in shown}
    kinds = {name: all_kinds[x] for name, x in places.items()}
    chosen = solution.internal.moves
    moves = {name: names[chosen[kinds[name]][x]] for name, x in places.items() if kinds[name] != "random"}
    if "random" not in all_kinds and game.objective == PARITY:
        owners = {name: int(kinds[name] == "min") for name in shown}
        rows = [[x, str(owners[x]), str(winners[x]), moves[x] * (owners[x] == winners[x])] for x in shown]
        lines = table_lines(("Vertex", "Owner", "Winner", "Move"), rows)
    else:
        values = solution.values
        rows = [
            [x, kinds[x], exact_text(values[x]), decimal_text(values[x], 10), moves.get(x, "")] for x in shown
        ]
        lines = table_lines(("Vertex", "Type", "Value", "Decimal", "Move"), rows)
    print("\n".join(lines))
    if any("…" in line for line in lines):
        print("Where … stands for more, -o and --json have it whole.")
    if not only and len(shown) < len(game):
        print(MORE.format(len(game) - len(shown)))
    if game.objective == PARITY:
        odd = sum(winners.values())
        print(f"Won by player 0 (MAX): {len(winners) - odd:,}. By player 1 (MIN): {odd:,}.")
    size = "1 vertex" if len(game) == 1 else f"{len(game):,} vertices"
    print("\n" + wrapped(f"Certified in the {game.objective} game itself: {size}."))
    work = (
        f" on the reduced game: {plural(solution.evaluations, 'evaluation')}," if solution.is_reduced else ":"
    )
    print(f"{solution.algorithm}{work} {solution.seconds:.3f} s.")
