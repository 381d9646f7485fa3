"""Links classes and properties."""
