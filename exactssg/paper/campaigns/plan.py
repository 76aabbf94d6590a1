"""What a campaign does. Its results depend on this and on nothing else."""

import shlex
from collections.abc import Iterable
from dataclasses import dataclass

from exactssg.algorithms.call import Settings
from exactssg.algorithms.registry import algorithm_named
from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.generators.families import campaign_game, family_named
from exactssg.paper.campaigns.plugins import Plugin
from exactssg.solving.exact.best_response import engine_named
from proofs_check.paper.claims import CITED_CLAIMS, CLAIMS, PAPER_CLAIMS, Claim
from proofs_check.paper.runs.space import WHOLE_SPACE_LIMIT

PAPER_ALGORITHMS = ("hoffman-karp", "recursive-pair", "recursive-batch", "decreasing-fixed-set")


def claim_named(name: str) -> Claim:
    if name not in CLAIMS:
        raise InputError(f"unknown claim {name!r}; choose from {', '.join(CLAIMS)}")
    return CLAIMS[name]


def claim_ids(claims: Iterable[str | Claim]) -> list[str]:
    """``paper`` and ``cited`` stand for their groups."""
    groups = {"paper": PAPER_CLAIMS, "cited": CITED_CLAIMS}
    names = [claim.id if isinstance(claim, Claim) else claim for claim in claims]
    members = ([one.id for one in groups[x]] if x in groups and x not in CLAIMS else [x] for x in names)
    return [name for group in members for name in group]


@dataclass(frozen=True)
class Plan:
    seed: int = 0
    claims: tuple[str, ...] = tuple(claim.id for claim in PAPER_CLAIMS)
    algorithms: tuple[str, ...] = PAPER_ALGORITHMS
    ignore_hypotheses: bool = False
    batch: int = 3
    best_response: str = "policy"
    space_limit: int = WHOLE_SPACE_LIMIT
    family: str | None = None
    degree: int | None = None
    max_vertices: int | None = None
    hunt: bool = True
    plugins: tuple[Plugin, ...] = ()

    def validate(self) -> None:
        for name in self.claims:
            claim_named(name)
        for name in self.algorithms:
            algorithm_named(name)
        engine_named(self.best_response)
        Settings(batch=self.batch)
        if self.family is not None:
            family_named(self.family)
        if (self.degree is not None and self.degree < 2) or (
            self.max_vertices is not None and self.max_vertices < 1
        ):
            raise InputError("a campaign's games have degree 2 or more, and at least one MAX vertex")

    def game(self, index: int) -> Game:
        """The generated game of that number, for which ``hunting`` may put another."""
        return campaign_game(self.seed, index, self.family, self.degree, self.max_vertices)

    def claims_on(self, maker: str | None) -> list[str]:
        """A claim with a generator and no hypothesis may be meant of its own games alone, so it gets no
        others.
        """
        return [x for x in self.claims if x == maker or not claim_named(x).games or claim_named(x).hypothesis]

    def replay_command(self, path: str, claim: str) -> str:
        words = ["exactssg", "lemmas", path, "--claim", claim]
        for option in ("seed", "batch", "best_response", "space_limit"):
            if getattr(self, option) != getattr(Plan, option):
                words += [f"--{option.replace('_', '-')}", str(getattr(self, option))]
        for name in self.algorithms if self.algorithms != PAPER_ALGORITHMS else ():
            words += ["--algorithm", name]
        for plugin in self.plugins:
            words += ["--plugin", plugin.path]
        return shlex.join(words + ["--ignore-hypotheses"] * self.ignore_hypotheses)
