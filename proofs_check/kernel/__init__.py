"""The code that accepts a certificate. Start with ``verify``."""
