"""Chooses the links that are published, and reports on them."""
