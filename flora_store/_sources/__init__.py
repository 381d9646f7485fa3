"""Where graphs come from: which graph a source gets, fetching it, and its refresh."""
