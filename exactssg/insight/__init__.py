"""What lies inside a model and an answer: facts, and plays, drawn at random or the likeliest."""
