"""Pictures of graphs and results, with Matplotlib."""
