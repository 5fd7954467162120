"""Random models, the ensembles among them, and the chains that sample those."""
