"""From a game and an objective to a certificate. Nothing here is trusted."""
