"""From solved games to an answer and its certificate."""
