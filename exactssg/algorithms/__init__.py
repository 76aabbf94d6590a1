"""One algorithm a file. Importing a file registers its algorithms."""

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
