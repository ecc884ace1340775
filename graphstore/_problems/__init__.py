"""From a name and its arguments to rows: the catalogue, the solvers and the certificates."""
