"""What a PRISM model and a property mean.

In reading order: ``tokens``; the grammar in ``expression_syntax``, ``model_syntax`` and
``property_syntax``; values in ``reals``, ``arithmetic`` and ``expressions``; names and types in
``scope`` and ``model``; a state's choices in ``interpreter``; and a property in ``query``.
"""
