"""The checker: it verifies values, strategies and traces in exact arithmetic.

Nothing here imports ``exactssg``, and ``python -m proofs_check`` needs only the standard library.
Start with ``kernel.verify``, on which every verdict rests.
"""
