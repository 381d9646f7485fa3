"""Reads an alignment's snapshot back to people: explanations, near misses and the review queue."""
