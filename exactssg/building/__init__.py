"""From a model to its states. The judge derives their choices itself."""
