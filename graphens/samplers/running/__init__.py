"""Running chains: streams of draws, and the trial runs that the other stages make."""
