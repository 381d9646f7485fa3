"""Databases: several tables that refer to each other, read as one graph."""
