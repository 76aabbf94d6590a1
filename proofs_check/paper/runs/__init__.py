"""What a solver did: certified strategies, their space, and traces held to their algorithm."""
