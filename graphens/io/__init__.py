"""File formats. A reader gets text and yields graphs; a writer gets a graph and yields text."""
