"""Long statistical checks. Run `python -m validation`."""
