"""The rules and the language on numpy, for many states at once. Tests hold them to the plain ones."""
