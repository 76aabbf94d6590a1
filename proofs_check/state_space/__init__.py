"""Derive a model's choices and rewards for many states at once, on numpy."""
