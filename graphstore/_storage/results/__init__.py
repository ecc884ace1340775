"""The rows of results, and the record of how each was made."""
