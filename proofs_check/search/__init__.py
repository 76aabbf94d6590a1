"""Finds what a solution leaves out: values, moves and ranks. It is not trusted; ``verify`` checks them."""
