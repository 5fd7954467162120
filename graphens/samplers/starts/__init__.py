"""Finding a first graph that the weight allows."""
