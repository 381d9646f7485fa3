"""Matches the facts of two entities, and finds the candidates that share some."""
