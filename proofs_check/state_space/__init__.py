"""Derive a model's choices and rewards from a list of its states, which is not trusted.

``plain`` does so state by state. The rest is a version of the PRISM interpreter on numpy, and must give the
same results. Whenever it meets something unusual it raises ``NeedsInterpreter``, and the interpreter handles
those states one at a time.

In reading order: ``states`` packs states into integers; ``expressions`` evaluates expressions on them;
``moves`` finds the enabled commands; ``outcomes`` applies their updates; ``choices`` merges the outcomes into
distributions (``tabulated`` does so for an exported model); ``graph`` assembles the transition graph; and
``rewards`` evaluates reward structures on it.
"""
