"""Graphs and results as files."""
