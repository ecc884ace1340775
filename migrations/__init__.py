"""Alembic's scripts, installed as `graphstore.migrations`. A released one is never edited."""
