"""The longest run of an algorithm on games of a given size: bounded from above, and attained."""
