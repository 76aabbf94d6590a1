"""Open a model file in any format. A *system* is a model whose constants have been given values."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from proofs_check.errors import InputError, located
from proofs_check.frontends.prism.expressions import State
from proofs_check.frontends.prism.interpreter import Step
from proofs_check.frontends.prism.model import Variable
from proofs_check.frontends.prism.model_syntax import Definition
from proofs_check.frontends.prism.reward_structures import Structure
from proofs_check.frontends.prism.scope import Scalar, Scope
from proofs_check.frontends.registry import FRONT_ENDS, InputFile, ModelSource
from proofs_check.reading.text import Source, source_name


class System(Protocol):
    """What the rest of the checker needs of a model: its variables, its rewards, and each state's choices."""

    kind: str  # the model's type, such as "mdp"
    players: list[str]
    scope: Scope  # the names that a property may use
    variables: list[Variable]
    width: int  # the length of a state's tuple
    rationalized: int  # how many of its numbers were read as simpler fractions

    @property
    def initial_states(self) -> Sequence[State]:
        """Return the states in which play starts."""

    @property
    def roots(self) -> Sequence[State]:
        """Return the states from which exploration starts. The model's states are those that they reach."""

    @property
    def rewards(self) -> Sequence[Structure]:
        """Return the reward structures, in the order of their declaration."""

    def step(self, state: State) -> Step:
        """Return a state's owner and its choices."""

    def describe(self, state: State) -> str:
        """Return a state as messages show it."""


class ModelFile:
    """A model file in any format. It gives one system for each choice of values for its constants."""

    def __init__(self, path: Source, normalize: bool = False, rationalize: bool = False) -> None:
        file = InputFile(path, normalize, rationalize)
        format = FRONT_ENDS.model_format(file)
        if rationalize and not format.is_export:
            cause = "it is for exports, such as .tra and .umb; a model's own numbers are exact"
            raise InputError(cause, source="--rationalize")
        source = format.read(file)
        assert isinstance(source, ModelSource)
        self.path, self.is_export, self._source = path, format.is_export, source

    @property
    def definitions(self) -> dict[str, Definition]:
        """Return the constants, formulas and labels that the file declares, by name."""
        return {definition.name: definition for definition in self._source.definitions}

    def system(self, constants: Mapping[str, Scalar]) -> System:
        """Return the model with these values for its constants."""
        with located(source=source_name(self.path)):
            return self._source.system(constants)
