"""The default iteration where a graph holds things more than once."""
