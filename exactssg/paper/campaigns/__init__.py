"""Check claims on many games.

A *claim* is one of the paper's statements, or a user's conjecture. A *campaign* checks some claims on a
sequence of games, and shrinks the first counterexample to each. Its *plan* fixes the games and what is
checked on them. A *hunt* is a local search for a game that violates a claim.
"""
