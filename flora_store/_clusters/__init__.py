"""Clusters: a layer over the published links, which follows their differences."""
