"""The default iteration where an entity has at most one partner."""
