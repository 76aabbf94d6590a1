"""Answer properties of a model over ranges of its constants.

A *point* is one combination of values of the constants. The *journal* is the file that ``--resume`` names.
"""
