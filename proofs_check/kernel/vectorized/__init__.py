"""The kernel's rules on numpy's integers, for large games."""
