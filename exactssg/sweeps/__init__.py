"""Properties of a model over ranges of its constants."""
