"""Reduce other games to simple stochastic games, and recover their values from the result.

The reductions need not be trusted, because the checker checks the answer on the original game.
"""
