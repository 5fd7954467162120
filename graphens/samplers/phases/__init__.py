"""The second stage: searching for competing phases, and choosing the one to sample."""
