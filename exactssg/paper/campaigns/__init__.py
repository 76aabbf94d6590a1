"""Claims over many games: plan, run, shrink, resume, distribute."""
