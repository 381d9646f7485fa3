"""The merged graph: a layer over the clusters, which follows their differences."""
