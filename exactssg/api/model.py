"""A model that is built once, and asked many questions."""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from exactssg.answers.answer import Answer
from exactssg.answers.certificate_file import save_certificate
from exactssg.answers.outcomes import Options, Outcome, combinations_for, outcome_of, read_properties
from exactssg.api.enclosing import read_precision
from exactssg.api.solving import solve
from exactssg.building.names import Names, names_of
from exactssg.building.policies import Held
from exactssg.building.python_models import NO_ACTION, Given
from exactssg.core.display import Shown
from exactssg.core.errors import InputError
from exactssg.core.game import Number
from exactssg.core.monitor import deadline_after
from exactssg.core.output import check_writable
from exactssg.interop.exports.files import save_model
from exactssg.interop.peers.policies import graph_under
from proofs_check.frontends.prism.scope import Scalar
from proofs_check.reading.text import Source
from proofs_check.state_space.graph import Graph


class Built(NamedTuple):
    graph: Graph
    constants: dict[str, Scalar]


class Model(Shown):
    """``load_model``, ``build_model``, ``from_arrays`` and ``from_gymnasium`` make these."""

    internal: Built
    """For exactssg's own packages; not part of the public interface."""

    def __init__(self, internal: Built) -> None:
        if not isinstance(internal, Built):
            raise InputError("a Model comes from load_model, build_model, from_arrays or from_gymnasium")
        self.internal = internal

    def solve(
        self,
        property: str,
        constants: Mapping[str, object] | None = None,
        *,
        precision: Number | None = None,
        time_limit: float | None = None,
        certificate: Source | None = None,
    ) -> Answer:
        """As ``solve_model``. ``constants`` are for those that the property's text declares.

        The certificate of a model from Python, or of one under a policy, goes with that model saved as
        ``.json``.
        """
        check_writable(certificate)
        asked, (graph, of_model) = read_properties(property, "property"), self.internal
        if fixed := sorted(of_model.keys() & (constants or {}).keys()):
            raise InputError(f"the model is built with its {fixed[0]}; give another to load_model")
        (given,) = combinations_for({}, asked, constants or {}, "solve")
        options = Options(solver=solve, precision=None if precision is None else read_precision(precision))
        with deadline_after(time_limit):
            outcome = outcome_of(of_model, graph, asked.properties[0], asked, of_model | given, options)
        return answer_in(outcome, certificate)

    def under(self, policy: Any, player: object = None) -> "Model":
        """The model with some moves fixed. Everywhere else the players stay free.

        ``policy`` is a dict from state to action, a function, a list in the order of ``states``, or a
        strategy file. An action may be None, or ``{action: probability}``. With a ``player``, only her moves
        count.
        """
        return Model(Built(graph_under(self.internal.graph, policy, player), self.constants))

    def save(self, path: Source) -> None:
        """As ``.json``, which keeps all names; or for other tools as ``.prism``, ``.drn`` or ``.tra``."""
        save_model(self.internal.graph, path)

    def choices(self, state: Any) -> dict[Hashable, dict[Hashable, Fraction]]:
        """``{action: {successor: probability}}``, as the model has read them."""
        names = self._names
        pairs = zip(names.actions(number := names.find(state)), names.graph.choices(number))
        return {
            action: {names.state(target): share for target, share in outcomes.items()}
            for action, (_, outcomes) in pairs
            if action is not NO_ACTION
        }

    def player(self, state: Any) -> str | None:
        """Who chooses there, or would but for a policy. None where there is one action or none."""
        graph, number = self._free, self._names.find(state)
        return self.players[graph.owners[number]] if len(graph.choices(number)) > 1 else None

    @property
    def _names(self) -> Names:
        return names_of(self.internal.graph)

    @property
    def _free(self) -> Graph:
        graph = self.internal.graph
        return graph.system.free if isinstance(graph.system, Held) else graph

    @property
    def states(self) -> Sequence[Hashable]:
        return _States(self._names, range(len(self)))

    @property
    def initial(self) -> list[Hashable]:
        return list(map(self._names.state, self.internal.graph.initial))

    @property
    def deadlocks(self) -> Sequence[Hashable]:
        """Where a file's model enables nothing, and was given a loop."""
        return _States(self._names, np.flatnonzero(self.internal.graph.deadlocks).tolist())

    @property
    def players(self) -> tuple[str, ...]:
        return tuple(self.internal.graph.system.players)

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(self._names.names)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(name[1:-1] for name in self.internal.graph.system.scope.meanings if name[0] == '"')

    @property
    def rewards(self) -> tuple[str | None, ...]:
        return tuple(structure.name for structure in self.internal.graph.system.rewards)

    @property
    def constants(self) -> dict[str, Scalar]:
        return dict(self.internal.constants)

    @property
    def largest_change(self) -> Fraction:
        """The furthest that a float is from the fraction that it stands for."""
        system = self._free.system
        return system.change.size if isinstance(system, Given) and system.change else Fraction(0)

    def __len__(self) -> int:
        return len(self.internal.graph)

    def __repr__(self) -> str:
        graph = self.internal.graph
        moved = f", floats moved by at most {float(self.largest_change):.1e}" * bool(self.largest_change)
        return f"<Model: {graph.system.kind}, {len(graph):,} states, {len(graph.actions):,} choices{moved}>"


class _States(Sequence[Hashable]):
    def __init__(self, names: Names, numbers: Sequence[int]) -> None:
        self._names, self._numbers = names, numbers

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, place: Any) -> Any:
        found = self._numbers[place]
        return list(map(self._names.state, found)) if isinstance(place, slice) else self._names.state(found)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(self[:20])[:-1] + f", … {len(self) - 20:,} more" * (len(self) > 20) + "]"


def answer_in(outcome: Outcome, certificate: Source | None) -> Answer:
    if isinstance(outcome.result, InputError):
        raise outcome.result
    if certificate:
        save_certificate(outcome.result.internal, certificate)
    return outcome.result
