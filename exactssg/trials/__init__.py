"""Test somebody's solver: games that hurt, a verdict on each answer, and a small game for each failure."""
