"""The ways of comparing two values, each with its measure, its prior and its wording."""
