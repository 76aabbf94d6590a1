"""Conditions and product games for many states at once, on numpy. Tests hold them to the plain ones."""
