"""Keeps the command ``python -m proofs_check.claims.total_switching``; the claims are in ``paper``."""
