"""Integer bounds at every vertex of a game, with exact values spliced in where they are wanted."""
