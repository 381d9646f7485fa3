"""Files in and out: RDF, change sets, mappings and exports. Nothing here knows the database."""
