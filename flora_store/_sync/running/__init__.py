"""Plans a run, carries it out, and keeps its cache."""
