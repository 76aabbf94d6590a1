"""The checker's answer to a solution."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Verdict:
    """True when the solution holds. Otherwise it names the vertex and the condition that fails."""

    valid: bool
    reason: str
    vertex: str | None = None
    condition: str | None = None
    switch: str | None = None  # a better successor of ``vertex``
    judged: tuple[str, ...] = field(default=(), kw_only=True)  # the parts of a solution that were read
    not_judged: tuple[str, ...] = field(default=(), kw_only=True)  # all else that it holds

    def __bool__(self) -> bool:
        return self.valid
