"""JIT options, random numbers, the mutable graph and the one Metropolis-Hastings loop."""
