"""Brings an alignment up to date: store → snapshot → engine → difference of links → store."""
