"""Look inside a model or an answer: facts about its states, sampled plays, and the likeliest plays."""
