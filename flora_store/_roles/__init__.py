"""What a column is, and what a row is of. It knows texts only: no store and no graph."""
