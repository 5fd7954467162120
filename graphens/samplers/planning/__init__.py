"""The first stage: choosing the route, the moves and a start for a law."""
