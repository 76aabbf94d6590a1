"""One file for each objective, named as in ``proofs_check.objectives``. Each defines a class ``Solver``."""

from importlib import import_module
from typing import TYPE_CHECKING

from proofs_check.objectives.objective import Objective

if TYPE_CHECKING:
    from exactssg.solving.products.search import ObjectiveSolver


def solver_for(objective: Objective) -> "ObjectiveSolver":
    """Return the solver of an objective. This is the only place where the solver asks which one it has."""
    solver: ObjectiveSolver = import_module(f"{__name__}.{objective.name}").Solver()
    return solver
