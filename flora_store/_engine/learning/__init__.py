"""The rounds in which the default method fits its models."""
