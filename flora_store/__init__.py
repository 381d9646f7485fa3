"""Keeps two RDF graphs aligned, with no training data."""
