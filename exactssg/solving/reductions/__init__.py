"""Other games as simple stochastic games, and the way back. The judge checks the original game."""
