"""What a column is, and what a row is of, going by their values. It knows texts only: no store and no graph."""
