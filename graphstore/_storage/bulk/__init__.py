"""Writing many rows quickly, in bounded memory."""
