"""The arrays that are kept beside a graph, as a cache of its rows."""
