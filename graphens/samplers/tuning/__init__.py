"""The third stage: burn-in and thinning from a pilot run, and the check for frozen parts."""
