"""All the SQL: the format, connections, graphs, snapshots and results."""
