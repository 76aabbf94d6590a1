"""The PRISM language: what a model and a property mean.

In reading order: ``tokens``; the grammar in ``expression_syntax``, ``model_syntax`` and
``property_syntax``; values in ``reals``, ``arithmetic`` and ``expressions``; names and types in
``scope`` and ``model``; and a state's choices in ``interpreter``.
"""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from proofs_check.frontends.registry import Format, InputFile, Kind, ModelSource

if TYPE_CHECKING:
    from proofs_check.frontends.prism.interpreter import Interpreter
    from proofs_check.frontends.prism.model_syntax import Program
    from proofs_check.frontends.prism.scope import Scalar


def _read(file: InputFile) -> ModelSource:
    """Parse a model once, however many values its constants will be given."""
    from proofs_check.frontends.prism.model_syntax import parse_program

    program = parse_program(file.text, file.name)
    return ModelSource(partial(_interpreter, program, file.normalize), program.definitions)


def _interpreter(program: "Program", normalize: bool, constants: Mapping[str, "Scalar"]) -> "Interpreter":
    """Return the interpreter of a parsed model with these values for its constants."""
    from proofs_check.frontends.prism.interpreter import Interpreter
    from proofs_check.frontends.prism.model import Model

    return Interpreter(Model(program, constants), normalize)


FORMATS = (Format("prism", Kind.MODEL, _read, (".prism", ".pm", ".nm", ".smg", ".sm"), is_default=True),)
