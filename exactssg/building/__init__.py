"""Build a model's state space: from the PRISM language, from a function, from arrays or from an environment.

This package only lists the states and fills tables. The checker derives the states' choices itself.
"""
