"""Two-sided certificates on flat arrays: bounds everywhere, and exact values where they are wanted."""
