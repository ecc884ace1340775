"""The public classes that tie the parts together. They are thin, and fully typed."""
