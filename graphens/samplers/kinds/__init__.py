"""The kinds of sampler. Each is a value that says how a law is drawn, and decides nothing."""
