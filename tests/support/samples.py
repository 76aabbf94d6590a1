"""Games that several test files use."""

import exactssg as ssg

COIN = """{"format": "exactssg-game", "version": 1,
 "vertices": {
  "x":    {"type": "max",    "to": ["y", "coin"]},
  "y":    {"type": "min",    "to": ["x", "win"]},
  "coin": {"type": "random", "to": {"win": "1/4", "café": "3/4"}},
  "win":  {"type": "sink",   "value": "1"},
  "café": {"type": "sink",   "value": "0"}}}
"""
COIN_VALUES = {"x": "1/4", "y": "1/4", "coin": "1/4", "win": "1", "café": "0"}

SSG = """# a comment, with an accent: é
NMAX: 1
NMIN: 1
NAVG: 2

1 2 3 maximizer
2 4 6 minimizer
3 5 4 average
4 6 1 average
5 0 0 terminal0
6 0 0 terminal1
"""

LOOP = ssg.Game(max={"x": ["x", "half"]}, sinks={"half": "1/2"})
FIGURE_3_SIGMA = {"x1": "r3", "x2": "r1", "x3": "x4", "x4": "x3", "x5": "r2"}

ALGORITHMS = [
    "auto",
    "hoffman-karp",
    "hoffman-karp-least-index",
    "hoffman-karp-random-subset",
    "recursive-pair",
    "recursive-batch",
    "decreasing-fixed-set",
    "ludwig",
    "gimbert-horn",
    "auger-coucheney-strozecki",
    "brute-force",
]
