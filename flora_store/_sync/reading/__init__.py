"""Reads facts from the store."""
