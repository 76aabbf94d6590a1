"""Records of what a solver did, and the checks that its values and steps were right.

``points`` defines the notation, and certifies single strategies. ``space`` enumerates or samples a game's
strategies. ``calls`` records a run, ``traces`` reads one from a file, and ``steps`` and ``estimates`` compare
it with the algorithm that it names. ``evidence`` gathers all this for a claim.
"""
