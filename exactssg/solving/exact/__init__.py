"""Solve games in exact rational arithmetic.

For simple stochastic games, start with ``auto``. It uses ``graph`` (graph analysis), ``hints``
(floating-point guesses), ``best_response``, ``improvement`` and ``markov``, which rest on the linear algebra
in ``elimination`` and ``simplex``. ``orders`` and ``updating`` serve particular algorithms. Other objectives
are in ``rewards``, ``long_run`` and ``parity``.
"""
