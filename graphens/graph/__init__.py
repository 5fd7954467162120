"""Graphs as plain values, and their conversion to and from other libraries."""
