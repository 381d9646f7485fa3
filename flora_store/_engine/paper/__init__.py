"""The paper's iteration."""
