"""A model, and how it scores any pair. Nothing here changes a model."""
