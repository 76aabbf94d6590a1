"""Find the longest run of an algorithm on games of a given size.

``abstract`` and ``total_switching`` bound it from above, ``realisation`` searches for a real game that
attains the bound, and ``analysis`` runs both.
"""
