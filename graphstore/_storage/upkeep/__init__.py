"""Checking, copying and shrinking the file."""
