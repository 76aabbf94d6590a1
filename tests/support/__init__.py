"""Helpers, samples, oracles and generators that several tests share.

The benchmarks import some of these modules, and run without pytest or Hypothesis. Nothing here imports a
test or a benchmark.
"""
