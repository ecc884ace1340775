"""The file's format: its schema, its migrations, and nodes as SQLite values."""
