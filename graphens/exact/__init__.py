"""Exact answers for small ensembles, and checks of samplers against them."""
