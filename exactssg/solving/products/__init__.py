"""From a state space and a property to games."""
