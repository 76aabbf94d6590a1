"""The error that says where a model's evidence fails."""

from proofs_check.errors import FalseEvidence


class Flawed(FalseEvidence):
    """The evidence does not prove what it says. If it ``is_false``, some of that is proved to be false."""

    def __init__(
        self, cause: str, state: str | None = None, condition: str = "", is_false: bool = False
    ) -> None:
        super().__init__(cause, state, condition, is_false)
        self.state, self.condition, self.is_false = state, condition, is_false
        self.reason = f"state {state}: {cause}" if state else cause

    def __str__(self) -> str:
        return self.reason
