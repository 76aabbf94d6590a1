"""The table of a model that arrays describe, as in pymdptoolbox."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from exactssg.building.floats import Numbers, Unreadable
from exactssg.building.python_models import Given, Numbered, calling, marked, mean_rewards, named, players_of
from exactssg.core.errors import InputError
from proofs_check.frontends.explicit.model_tables import ModelTable, RewardTable
from proofs_check.kernel.vectorized.arrays import Array, offsets


def given_by_arrays(P: Any, R: Any, initial: Any, player: Any, labels: Any, normalize: bool) -> Given:
    matrices = _matrices(P, "P")
    size, count = matrices[0].shape[0], len(matrices)
    rewards = {name: _shaped(own, size, count, name) for name, own in named(R, "R", "reward").items()}
    is_offered = np.ones((size, count), bool)
    for own in rewards.values():
        if not isinstance(own, list) and own.ndim == 2 and own.dtype.kind in "fO":
            is_offered &= own != -np.inf
    if not is_offered.any(1).all():
        raise InputError(
            "R is -inf for all its actions, so it has none", f"state {is_offered.any(1).argmin()}"
        )
    states, numbers, probabilities = range(size), Numbered(size), Numbers()
    first_branch, targets, shares = _branches(matrices, is_offered, probabilities)
    players, owners = ["1"], np.zeros(size, np.int32)
    if player is not None:
        written = calling(player, states, "player") if callable(player) else np.ravel(player).tolist()
        if len(written) != size:
            raise InputError(f"it has {len(written):,} entries for {size:,} states", "player")
        players, owners = players_of(written, str)
    if not len(starts := np.flatnonzero(marked(initial, states, numbers, "initial"))):
        raise InputError("no state is initial", "initial")
    table = ModelTable(
        players,
        starts.tolist(),
        owners,
        np.zeros(size, bool),
        offsets(is_offered.sum(1)),
        np.broadcast_to(np.arange(count, dtype=np.int32), is_offered.shape)[is_offered],
        first_branch,
        targets,
        shares,
        (),
        tuple(probabilities),
        {"s": ("int", np.arange(size))},
        {x: marked(own, states, numbers, f'the label "{x}"') for x, own in named(labels, "labels").items()},
        origin="the table that the arrays gave",
    )
    amounts = {name: Numbers() for name in rewards}
    structures = [_rewards(name, rewards[name], table, is_offered, own) for name, own in amounts.items()]
    table = table._replace(rewards=structures)
    return Given(table, normalize, states, numbers, range(count), [probabilities, *amounts.values()])


def _is_sparse(matrix: Any) -> bool:
    return hasattr(matrix, "tocsr")


def _dense(written: Any, what: str) -> Array:
    """A list may mix fractions and floats, which numpy would make all floats or all text."""
    try:
        found = np.asarray(written.toarray() if _is_sparse(written) else written)
    except ValueError:
        raise InputError("its rows differ in length", what) from None
    return np.array(written, object) if found.dtype.kind in "US" else found


def _matrices(written: Any, what: str) -> list[Any]:
    """A square one for each action."""
    if _is_sparse(written) and written.ndim == 2:
        raise InputError("expected a list with a matrix for each action, found one sparse matrix", what)
    if not hasattr(written, "__getitem__") or isinstance(written, str | dict) or np.isscalar(written):
        raise InputError(f"expected a matrix for each action, found {type(written).__name__}", what)
    parts = (written[action] for action in range(written.shape[0] if _is_sparse(written) else len(written)))
    matrices = [own.tocsr() if _is_sparse(own) else _dense(own, what) for own in parts]
    shapes = list(dict.fromkeys(own.shape for own in matrices))
    if len(shapes) != 1 or len(shapes[0]) != 2 or not 0 < shapes[0][0] == shapes[0][1]:
        found = " and ".join(str((len(matrices), *shape)) for shape in shapes[:2]) or "no action"
        is_turned = len(shapes) == 1 and shapes[0][1:] == (len(matrices),)
        advice = "; for quantecon's Q[s, action, t], pass Q.transpose(1, 0, 2)" * is_turned
        raise InputError(f"expected the shape (actions, states, states), found {found}{advice}", what)
    return matrices


def _shaped(written: Any, size: int, count: int, name: str) -> Any:
    """An array by state, or by state and action; or a list of matrices."""
    is_listed = isinstance(written, list | tuple) or (isinstance(written, np.ndarray) and written.ndim == 1)
    has_matrices = is_listed and any(map(_is_sparse, written[:1]))
    if not has_matrices and (written := _dense(written, "R")).shape in ((size,), (size, count)):
        return written
    if has_matrices or written.ndim == 3:
        matrices = _matrices(written, "R")
        if (len(matrices), *matrices[0].shape) == (count, size, size):
            return matrices
    shapes = f"({size}, {count}) by state and action, ({size},) by state, or ({count}, {size}, {size}) as P"
    raise InputError(
        f"expected the shape {shapes}, found {getattr(written, 'shape', 'another')}", f'R, "{name}"'
    )


def _branches(matrices: list[Any], is_offered: Array, numbers: Numbers) -> tuple[Array, Array, Array]:
    """By state and action. An empty row gets a branch of probability 0, for the judge to refuse."""
    rows = [_entries(matrix) for matrix in matrices]
    counts = np.maximum(np.stack([np.diff(first) for first, _, _ in rows], 1), 1) * is_offered
    starts = offsets(counts.ravel())
    targets, shares = np.zeros(starts[-1], np.int32), np.zeros(starts[-1], np.int32)

    def place_of(places: Array, at: int) -> Any:
        return divmod(np.searchsorted(starts, places[at], "right") - 1, len(rows))

    for action, (first, columns, entries) in enumerate(rows):
        sizes = np.diff(first)
        places = np.repeat(starts[action : -1 : len(rows)] - first[:-1], sizes) + np.arange(first[-1])
        kept = slice(None) if is_offered[:, action].all() else np.repeat(is_offered[:, action], sizes)
        places = places[kept]
        with _naming("a probability", partial(place_of, places)):
            targets[places], shares[places] = columns[kept], numbers.read_all(entries[kept])
    return starts[np.append(is_offered.ravel(), True)], targets, shares


def _entries(matrix: Any) -> tuple[Array, Array, Array]:
    """Where each row starts, and the column and the content of each entry that may not be 0."""
    if _is_sparse(matrix):
        return matrix.indptr, matrix.indices[: matrix.indptr[-1]], matrix.data[: matrix.indptr[-1]]
    rows, columns = np.nonzero(matrix != 0)
    return offsets(np.bincount(rows, minlength=len(matrix))), columns, matrix[rows, columns]


def _rewards(name: str, written: Any, table: ModelTable, is_offered: Array, amounts: Numbers) -> RewardTable:
    what, nothing = f'the reward "{name}"', np.zeros(max(len(table.actions), len(table.owners)), np.int32)
    if isinstance(written, list):
        choices = np.repeat(np.arange(len(table.actions)), np.diff(table.first_branch))
        sources, actions = (own[choices] for own in np.nonzero(is_offered))
        places = np.zeros(len(choices), np.int32)
        for action, matrix in enumerate(written):
            own = np.flatnonzero(actions == action)
            with _naming(what, lambda at: (sources[own[at]], action)):  # noqa: B023
                entries = matrix[sources[own], table.targets[own]] if len(own) else own
                places[own] = amounts.read_all(np.ravel(np.asarray(entries)))
        return mean_rewards(name, table, amounts, places)
    if written.ndim == 1:
        with _naming(what, lambda at: (at,)):
            places = amounts.read_all(written)
        return RewardTable(name, tuple(amounts), places, nothing[: len(table.actions)])
    with _naming(what, lambda at: np.argwhere(is_offered)[at]):
        places = amounts.read_all(written[is_offered])
    return RewardTable(name, tuple(amounts), nothing[: len(table.owners)], places)


@contextmanager
def _naming(what: str, place_of: Any) -> Iterator[None]:
    """``place_of`` gives the state, and any action, for a position among the numbers that are read."""
    try:
        yield
    except Unreadable as error:
        place = ", action ".join(map(str, place_of(error.position)))
        raise InputError(f"{what}: {error.cause}", f"state {place}") from None
