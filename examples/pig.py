"""Pig with a coin: heads adds 2 to the pot, and tails loses it. To hold banks the pot. Four points win."""

import exactssg as ssg


def choices(state):
    turn, ann, bob, pot = state
    if max(ann, bob) >= 4:
        return {}
    other = "bob" if turn == "ann" else "ann"
    banked = (other, ann + pot, bob, 0) if turn == "ann" else (other, ann, bob + pot, 0)
    toss = {"toss": {(turn, ann, bob, pot + 2): 0.5, (other, ann, bob, 0): 0.5}} if pot < 4 else {}
    return toss | ({"hold": {banked: 1}} if pot else {})


model = ssg.build_model(
    ("ann", 0, 0, 0),
    choices,
    player=lambda state: state[0],
    labels={"won": lambda state: state[1] >= 4},
    rewards={"tosses": lambda state, action: action == "toss"},
)
