"""Which literals match: canonical values, string matchers, and the index that keeps matches current."""
