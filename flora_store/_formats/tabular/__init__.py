"""Tables as sources: a row is an entity, and a column a relation."""
