"""A model as a property sees it, from a file in the PRISM language or from an export."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Protocol

from proofs_check.errors import InputError, located
from proofs_check.frontends.prism.expressions import State
from proofs_check.frontends.prism.interpreter import Interpreter, Step
from proofs_check.frontends.prism.model import Model, Variable
from proofs_check.frontends.prism.model_syntax import Definition, parse_program
from proofs_check.frontends.prism.reward_structures import Structure
from proofs_check.frontends.prism.scope import Scalar, Scope
from proofs_check.reading.distributions import ADVICE
from proofs_check.reading.text import Source, extension, read_text, source_name

EXPORTS = ".tra", ".pexp", ".drn", ".umb", ".json"


class System(Protocol):
    kind: str
    players: list[str]
    scope: Scope
    variables: list[Variable]
    width: int
    rationalized: int  # how many of its numbers were read as simpler fractions

    @property
    def initial_states(self) -> Sequence[State]: ...

    @property
    def roots(self) -> Sequence[State]:
        """Its states are these, and all that they lead to."""

    @property
    def rewards(self) -> Sequence[Structure]: ...

    def step(self, state: State) -> Step: ...

    def describe(self, state: State) -> str: ...


class ModelFile:
    """It has one system for each value of its constants."""

    def __init__(self, path: Source, normalize: bool = False, rationalize: bool = False) -> None:
        self.path, self._normalize, self._rationalize = path, normalize, rationalize
        is_export = extension(path) in EXPORTS
        if rationalize and not is_export:
            raise InputError(
                "it is for exports, such as .tra and .umb; a model's own numbers are exact",
                source="--rationalize",
            )
        self._program = None if is_export else parse_program(read_text(path), source_name(path))

    @property
    def definitions(self) -> dict[str, Definition]:
        return {found.name: found for found in self._program.definitions} if self._program else {}

    def system(self, constants: Mapping[str, Scalar]) -> System:
        with located(source=source_name(self.path)):
            if self._program:
                return Interpreter(Model(self._program, constants), self._normalize)
            from proofs_check.frontends.explicit.drn import read_drn
            from proofs_check.frontends.explicit.model_tables import table_of
            from proofs_check.frontends.explicit.saved_models import read_saved
            from proofs_check.frontends.explicit.tabulated import Tabulated
            from proofs_check.frontends.explicit.tra import read_combined, read_explicit
            from proofs_check.frontends.explicit.umb import read_umb

            readers = read_explicit, read_combined, read_drn, read_umb, read_saved
            export = readers[EXPORTS.index(extension(self.path))](Path(self.path))
            advice = ADVICE + "; --rationalize reads rounded decimals as simple fractions" * (
                not self._rationalize
            )
            return Tabulated(table_of(export, self._rationalize), self._normalize, advice)
