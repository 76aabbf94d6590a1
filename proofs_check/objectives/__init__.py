"""One file for each objective. It opens with the proof that its conditions are enough."""
