"""The `graphens` command."""
