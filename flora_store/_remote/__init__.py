"""Sources and targets reached over HTTP: files at URLs, and SPARQL endpoints."""
