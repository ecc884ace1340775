"""Views of a graph: their definitions, their expressions, and reading through them."""
