"""The judge: checks values, strategies and traces in exact arithmetic.

Nothing here imports ``exactssg``, and ``python -m proofs_check`` needs only the standard library.
Start with ``rules``, on which every verdict rests.
"""
