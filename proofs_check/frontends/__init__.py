"""Readers of games and models. Each subpackage reads one family of input languages.

A subpackage declares its formats in a tuple called ``FORMATS``, where ``registry`` finds them.
"""
