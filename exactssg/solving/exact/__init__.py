"""Exact evaluation of strategies: graph analysis, linear algebra, Markov chains, best responses."""
