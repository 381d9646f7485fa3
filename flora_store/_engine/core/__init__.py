"""What both methods share: the graphs, their parameters, and the state after each round."""
