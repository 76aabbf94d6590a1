"""Simple and infinite games that are listed vertex by vertex, and their solutions."""
