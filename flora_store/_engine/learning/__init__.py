"""The default method's model of the score, and how it is fitted."""
