"""From a model's text, or an export, to its state space."""
