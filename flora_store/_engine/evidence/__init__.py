"""Measures what speaks for a pair, and against it."""
