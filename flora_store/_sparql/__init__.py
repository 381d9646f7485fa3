"""The SPARQL front end: users' queries and updates, over the store's one write path."""
