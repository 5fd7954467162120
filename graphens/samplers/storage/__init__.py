"""Samplers in files: their records, the identity of their law, and older formats."""
