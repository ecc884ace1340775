"""Point-to-point queries: the router, its stored index, and the SQL functions."""
