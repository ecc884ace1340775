"""From bytes to rows of cells: unpacking, encodings, separators and headers."""
