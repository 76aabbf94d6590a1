"""The games of a model's operators: list their positions, and search for their certificates."""
