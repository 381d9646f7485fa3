"""Looks records up in a graph, with the engine's model and on a scratch copy of its arrays."""
