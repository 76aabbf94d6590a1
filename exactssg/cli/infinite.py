"""What ``solve`` does with a parity, mean-payoff or discounted game."""

from collections.abc import Sequence
from typing import Any

from exactssg.cli.common import print_json
from exactssg.core.errors import InputError
from exactssg.core.infinite import InfiniteGame, InfiniteSolution
from exactssg.interop.formats.infinite import check_solution_format, save_infinite_solution, solution_document
from exactssg.views.infinite import print_infinite_solution
from proofs_check.errors import quote


def refuse_misfits(game: InfiniteGame, only: Sequence[str], output: str | None, precision: object) -> None:
    if precision is not None:
        raise InputError(f"a {game.objective} game is solved exactly", source="--precision")
    if stray := set(only).difference(game):
        raise InputError(f"the game has no vertex {quote(min(stray))}", source="--vertex")
    if output:
        check_solution_format(game, output)


def present_solution(
    solution: InfiniteSolution, only: Sequence[str], output: str | None, extra: dict[str, Any] | None
) -> None:
    """``extra`` is for the JSON document, if one is wanted."""
    if output:
        save_infinite_solution(solution, output)
    if extra is not None:
        document = solution_document(solution)
        for part, content in document.items() if only else ():
            if isinstance(content, dict):
                document[part] = {name: content[name] for name in only if name in content}
        print_json(document | extra)
    elif output != "-":
        print_infinite_solution(solution, only)
