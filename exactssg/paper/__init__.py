"""The paper's claims over many games, and the worst cases of its algorithms."""
