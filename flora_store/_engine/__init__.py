"""FLORA on integer arrays. It knows no RDF, no store and no files."""
