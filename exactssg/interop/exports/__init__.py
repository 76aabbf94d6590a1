"""A model that is built, as a file: our own, or one for Storm and PRISM."""
