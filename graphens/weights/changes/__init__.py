"""The compiled forms in which a chain runs the weights."""
