"""Graphs that follow a table of the application's, which is then their truth."""
