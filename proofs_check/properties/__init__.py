"""From a property of a model to games, and from their verified values to its answer."""
