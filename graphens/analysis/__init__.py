"""Functions that take an ensemble and return numbers with errors."""
