"""The built-in algorithms for simple stochastic games, one in each file.

Importing this package registers them by name. ``call`` is the interface that they are written against.
"""

from exactssg.algorithms import (  # noqa: F401
    auger_coucheney_strozecki,
    brute_force,
    decreasing_fixed_set,
    gimbert_horn,
    hoffman_karp,
    ibsen_jensen_miltersen,
    ludwig,
    recursive_pair,
)
