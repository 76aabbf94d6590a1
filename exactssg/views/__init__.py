"""Presentation of results: at the terminal, as pictures, in notebooks and in the HTML report.

A result is first turned into *blocks* (``blocks.py``), which one function renders as text and another as
HTML. A picture is first described as a *scene* (``scene.py``), which is then written as DOT, SVG, PNG or
TikZ. Nothing in this package decides whether a result is right.
"""
