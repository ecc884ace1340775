"""Connections: transactions, waiting, permissions, and SQLite's errors as ours."""
