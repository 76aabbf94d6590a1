"""Marks that skip a test when the public games or the verified checker are missing."""

import os

import pytest

from proofs_check.coq import program
from tests.support.paths import SHARED


def needs_games(part):
    reason = f"no public games in {SHARED / part}; see docs/public-games.md, and set EXACTSSG_GAMES"
    return pytest.mark.skipif(not (SHARED / part).exists(), reason=reason)


needs_proofs = pytest.mark.skipif(
    not (program.IN_A_CLONE.exists() or os.environ.get("CI")), reason="run 'make proofs' first"
)
