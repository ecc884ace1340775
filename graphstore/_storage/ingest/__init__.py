"""Writing what a load has read into a graph, inside the load's transaction."""
